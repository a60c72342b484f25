#include "formats/convert/byte_encoder.hpp"
#include "formats/stages/prefixed_format.hpp"
#include "formats/stages/stages.hpp"
#include "records/fixed/field_order.hpp"
#include "records/kernels/word_sort.hpp"
#include "records/keys/key_bytes.hpp"
#include "records/lines/keyed_order.hpp"
#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

/// Tells a writer that states a count what its records take without their keys.
class keyless_writer final : public record_writer {
public:
  keyless_writer(std::unique_ptr<record_writer> writer, std::size_t row_bytes,
                 std::size_t keyed_bytes)
      : writer_(std::move(writer)), row_bytes_(row_bytes), keyed_bytes_(keyed_bytes) {}

  std::string begin(const preamble& found, std::uint64_t record_bytes) override {
    return writer_->begin(found, record_bytes / keyed_bytes_ * row_bytes_);
  }
  std::string finish() override { return writer_->finish(); }

private:
  std::unique_ptr<record_writer> writer_;
  std::size_t row_bytes_;
  std::size_t keyed_bytes_;
};

/// A shuffle is a sort by random keys. With 63 bits, hardly any two are equal.
class shuffled_format final : public prefixed_format {
public:
  shuffled_format(std::unique_ptr<file_format> format, bool is_text, const format_context& context)
      : prefixed_format(std::move(format), is_text ? text_key_bytes + 1 : sizeof(std::uint64_t)),
        is_text_(is_text), goes_by_numbers_(context.rules == rule_set::current),
        seed_(context.seed) {
    settle();
  }

  [[nodiscard]] format_traits traits() const override {
    format_traits own = prefixed_format::traits();
    own.numbers_records = goes_by_numbers_;
    return own;
  }
  [[nodiscard]] const record_order& order() const override { return *order_; }
  [[nodiscard]] std::vector<setting> identity() const override {
    std::vector<setting> all = inner->identity();
    all.push_back({"seed", std::to_string(seed_)});
    return all;
  }

  void put_prefix(char* out, const record_place& place) const override {
    // Text has no room for the last bit, and all formats are to get the same order.
    const std::uint64_t key = goes_by_numbers_
                                  ? random_after(start_, place.number) & ~std::uint64_t{1}
                                  : random_at(random_at(seed_, place.input), place.position);
    if (is_text_) *put_fixed(out, key >> 1U, text_key_bytes) = key_byte::keys_end;
    else std::memcpy(out, &key, sizeof key);
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override {
    std::unique_ptr<record_reader> records = prefixed_format::reader(std::move(bytes), how);
    std::call_once(has_seen_a_file_, [this] { settle(); });
    return records;
  }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    const bool has_own_keys = inner->traits().carries_keys;
    std::string row;
    char* out = at_least(room, records.size());
    for_each_record(records, layout(), [&](std::string_view record) {
      record.remove_prefix(prefix_bytes);
      if (has_own_keys) record = inner->restore(record, row);
      copy_record(std::exchange(out, out + record.size()), record.data(), record.size());
      return true;
    });
    return {room.data(), out};
  }

  [[nodiscard]] std::unique_ptr<record_writer> writer() const override {
    if (!inner->traits().states_count) return inner->writer();
    return std::make_unique<keyless_writer>(inner->writer(), inner->layout().fixed_bytes,
                                            layout().fixed_bytes);
  }

private:
  static constexpr unsigned text_key_bytes = 9;

  void settle() {
    if (is_text_) order_ = make_keyed_order(inner->layout().terminator);
    else
      order_ = make_field_order(prefix_bytes + inner->layout().fixed_bytes,
                                {{0, prefix_bytes, parse_number_type("u64")}});
  }

  bool is_text_;
  bool goes_by_numbers_; ///< Earlier releases went by the offset in each input.
  std::uint64_t seed_;
  std::uint64_t start_ = scramble(seed_);
  std::unique_ptr<record_order> order_;
  std::once_flag has_seen_a_file_; ///< The first may tell the size of a record.
};

} // namespace

std::unique_ptr<file_format> shuffled(std::unique_ptr<file_format> format,
                                      const format_context& context) {
  const bool is_text = format->layout().fixed_bytes == 0;
  return std::make_unique<shuffled_format>(std::move(format), is_text, context);
}

} // namespace squaresort::detail
