#include "records/fixed/field_order.hpp"

#include "records/fixed/ranked_order.hpp"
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

/// For small records whose keys are all numbers.
class number_fields_order final : public ranked_order {
public:
  number_fields_order(std::size_t size, std::vector<key_field> keys)
      : ranked_order(size, keys.size()), keys_(std::move(keys)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    for (const key_field& key : keys_) {
      const number_type type = key.number.value_or(number_type{});
      const std::uint64_t x = number_key(type, &a[key.offset]);
      const std::uint64_t y = number_key(type, &b[key.offset]);
      if (x != y) return (x < y) != key.descending;
    }
    return false;
  }

private:
  void read(std::size_t field, const char* records, std::span<std::uint64_t> ranks) const override {
    // Copies, which no store of a rank can reach.
    const number_type type = keys_[field].number.value_or(number_type{});
    const std::uint64_t flip = keys_[field].descending ? UINT64_MAX : 0;
    const std::size_t stride = record_bytes;
    const char* const first = records + keys_[field].offset;
    with_unsigned(type.num_bytes, [&]<class U>(U) {
      for (std::size_t i = 0; i < ranks.size(); ++i) {
        const U stored = load<U>(first + i * stride);
        ranks[i] =
            number_ranks<U>::key(type.kind, type.big_endian ? swap_bytes(stored) : stored) ^ flip;
      }
    });
  }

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
  if (ranked_order::deals(record_bytes) &&
      std::ranges::all_of(keys, [](const key_field& each) { return each.number.has_value(); }))
    return std::make_unique<number_fields_order>(record_bytes, std::move(keys));
  return std::make_unique<word_order<field_words>>(record_bytes, field_words(std::move(keys)));
}

} // namespace squaresort::detail
