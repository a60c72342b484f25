#include "records/fixed/field_order.hpp"

#include "records/fixed/word_order.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

class field_words {
public:
  explicit field_words(std::vector<key_field> keys) : keys_(std::move(keys)) {}

  [[nodiscard]] std::uint64_t word(const char* record, key_position at) const {
    const key_field& key = keys_[at.key];
    const char* const place = record + key.offset + at.offset;
    std::uint64_t value = 0;
    if (key.number) {
      value = number_key(*key.number, place);
    } else if (key.num_bytes - at.offset >= sizeof value) {
      value = swap_bytes(load<std::uint64_t>(place));
    } else {
      for (const char c : std::string_view(place, key.num_bytes - at.offset))
        value = value << 8U | static_cast<std::uint8_t>(c);
    }
    return key.descending ? ~value : value;
  }

  [[nodiscard]] std::optional<key_position> next(key_position at) const {
    if (at.offset + 8 < keys_[at.key].num_bytes) return key_position{at.key, at.offset + 8};
    if (at.key + 1 < keys_.size()) return key_position{at.key + 1, 0};
    return std::nullopt;
  }

private:
  std::vector<key_field> keys_;
};

} // namespace

std::optional<number_type> parse_number_type(std::string_view name) {
  const bool big_endian = name.ends_with("be");
  if (big_endian) name.remove_suffix(2);
  for (const std::size_t width : {1U, 2U, 4U, 8U}) {
    const std::string bits = std::to_string(8 * width);
    if (name == "u" + bits) return number_type{number_kind::unsigned_integer, width, big_endian};
    if (name == "i" + bits) return number_type{number_kind::signed_integer, width, big_endian};
    if (name == "f" + bits && width >= 4)
      return number_type{number_kind::floating_point, width, big_endian};
  }
  return std::nullopt;
}

key_field parse_key_field(std::string_view text, std::size_t record_bytes) {
  const std::string lower = to_lower(text);
  const auto parts = split(lower, ':');
  key_field key;
  try {
    key.descending = parts.size() == 3 && parts[2] == "desc";
    if (parts.size() != 2 && !key.descending)
      throw usage_error("write OFFSET:TYPE[:desc], as in 8:u32 or 0:bytes10:desc");
    key.offset = parse_count(parts[0], 0, UINT32_MAX);
    key.number = parse_number_type(parts[1]);
    if (key.number) key.num_bytes = key.number->num_bytes;
    else if (parts[1].starts_with("bytes"))
      key.num_bytes = parse_count(parts[1].substr(5), 1, UINT32_MAX);
    else
      throw usage_error(quote(parts[1]) +
                        " is neither a number type, such as u32 or f64be, nor bytesN");
    if (key.offset + key.num_bytes > record_bytes) {
      throw usage_error(fmt::format("it ends at byte {}, outside the record of {} bytes",
                                    key.offset + key.num_bytes, record_bytes));
    }
  } catch (const usage_error& cause) {
    throw usage_error("bad key " + quote(text) + ": " + cause.what());
  }
  return key;
}

std::unique_ptr<record_order> make_field_order(std::size_t record_bytes,
                                               std::vector<key_field> keys) {
  return std::make_unique<word_order<field_words>>(record_bytes, field_words(std::move(keys)));
}

} // namespace squaresort::detail
