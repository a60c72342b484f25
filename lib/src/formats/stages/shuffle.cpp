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

/// A shuffle is a sort by random keys. With 63 bits or more, hardly any two are equal.
class shuffled_format final : public prefixed_format {
public:
  shuffled_format(std::unique_ptr<file_format> format, bool is_text, std::uint64_t seed)
      : prefixed_format(std::move(format), is_text ? text_key_bytes + 1 : sizeof seed),
        is_text_(is_text), seed_(seed) {
    settle();
  }

  [[nodiscard]] const record_order& order() const override { return *order_; }
  [[nodiscard]] std::vector<setting> identity() const override {
    std::vector<setting> all = inner->identity();
    all.push_back({"seed", std::to_string(seed_)});
    return all;
  }

  [[nodiscard]] std::uint64_t salt_of(std::size_t input) const override {
    return scramble(random_at(seed_, input));
  }
  void put_prefix(char* out, std::uint64_t salt, std::uint64_t position) const override {
    const std::uint64_t key = random_after(salt, position);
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
  std::uint64_t seed_;
  std::unique_ptr<record_order> order_;
  std::once_flag has_seen_a_file_; ///< The first may tell the size of a record.
};

} // namespace

std::unique_ptr<file_format> shuffled(std::unique_ptr<file_format> format, std::uint64_t seed) {
  const bool is_text = format->layout().fixed_bytes == 0;
  return std::make_unique<shuffled_format>(std::move(format), is_text, seed);
}

} // namespace squaresort::detail
