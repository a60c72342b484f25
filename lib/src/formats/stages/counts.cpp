#include "formats/stages/prefixed_format.hpp"
#include "formats/stages/stages.hpp"
#include "records/groups/counted_order.hpp"
#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

class counted_format final : public prefixed_format {
public:
  explicit counted_format(std::unique_ptr<file_format> format)
      : prefixed_format(std::move(format), count_field_bytes),
        order_(make_counted_order(inner->order())) {}

  [[nodiscard]] const record_order& order() const override { return *order_; }
  void put_prefix(char* out, const record_place& /*place*/) const override { set_count(out, 1); }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    room.clear();
    std::string row;
    for_each_record(records, layout(), [&](std::string_view record) {
      inner->append_counted(inner->restore(record.substr(prefix_bytes), row), count_of(record),
                            room);
      return true;
    });
    return room;
  }
  [[nodiscard]] std::string key_text(std::string_view record) const override {
    return inner->key_text(record.substr(prefix_bytes));
  }

private:
  std::unique_ptr<record_order> order_;
};

} // namespace

std::unique_ptr<file_format> with_counts(std::unique_ptr<file_format> format) {
  if (!format->traits().can_count)
    throw usage_error("only lines, tables and JSON Lines have room for a count",
                      {{"count"}, {"format"}});
  return std::make_unique<counted_format>(std::move(format));
}

} // namespace squaresort::detail
