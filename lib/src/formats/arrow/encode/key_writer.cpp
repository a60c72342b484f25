#include "formats/arrow/encode/key_writer.hpp"

#include "formats/arrow/encode/text_key.hpp"
#include "formats/arrow/value_bytes.hpp"
#include "records/fixed/number_type.hpp"
#include "records/keys/key_bytes.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

// An integer's first byte is this far above the middle as it has digits of 7 bits, or below if it
// is negative. So small numbers take little of the word by which records are sorted first.
constexpr unsigned middle_class = 0x80;
constexpr unsigned word_digits = 10;
constexpr std::size_t most_number_key_bytes = 1 + 4 * word_digits;

char* put_class(char* out, bool negative, unsigned num_digits) {
  *out = static_cast<char>(negative ? middle_class - num_digits : middle_class + num_digits);
  return out + 1;
}

/// `bits` are in two's complement if it is negative.
char* put_integer_key(char* out, bool negative, std::uint64_t bits) {
  auto count = static_cast<unsigned>(70 - std::countl_zero((negative ? ~bits : bits) | 1U)) / 7;
  out = put_class(out, negative, count);
  while (count > 8) *out++ = static_cast<char>(0x80U | bits >> 7 * --count);
  // As `put_fixed` does, but all at once.
  bits = (bits & 0x0fffffff) | (bits << 4U & 0x0fffffff00000000);
  bits = (bits & 0x00003fff00003fff) | (bits << 2U & 0x3fff00003fff0000);
  bits = (bits & 0x007f007f007f007f) | (bits << 1U & 0x7f007f007f007f00);
  store(out, swap_bytes((bits | 0x8080808080808080) << (64 - 8 * count)));
  return out + count;
}

char* put_signed_key(char* out, std::int64_t value) {
  return put_integer_key(out, value < 0, static_cast<std::uint64_t>(value));
}

/// Null for a NaN. Both zeros are equal.
template <class U> char* put_float_key(char* out, U bits) {
  constexpr unsigned fraction_bits = sizeof(U) == 8 ? 52 : sizeof(U) == 4 ? 23 : 10;
  constexpr std::uint64_t magnitudes = std::numeric_limits<U>::max() >> 1U;
  const std::uint64_t magnitude = bits & magnitudes;
  if (magnitude > magnitudes >> fraction_bits << fraction_bits) return nullptr;
  return put_signed_key(out, static_cast<std::int64_t>(bits == magnitude ? magnitude : -magnitude));
}

char* put_decimal_key(char* out, std::string_view value) {
  if (const std::optional<std::int64_t> word = as_word(value)) return put_signed_key(out, *word);
  out = put_class(out, (value.back() & 0x80) != 0, word_digits + 1);
  for (std::size_t end = value.size(); end > 0; end -= 8)
    out = put_fixed(out, load<std::uint64_t>(&value[end - 8]), word_digits);
  return out;
}

char* put_interval_key(char* out, std::string_view value) {
  out = put_signed_key(out, load<std::int32_t>(value.data()));
  out = put_signed_key(out, load<std::int32_t>(&value[4]));
  return value.size() > 8 ? put_signed_key(out, load<std::int64_t>(&value[8])) : out;
}

const array_view& values_of(const array_view& column) {
  return column.type->is_indirect() ? values_of(column.children.back()) : column;
}

/// Takes `index` through any dictionaries and runs. False for a null.
bool find_value(const array_view& column, std::size_t& index) {
  const array_view* array = &column;
  for (; array->type->is_indirect(); array = &array->children.back()) {
    if (!array->valid(index)) return false;
    index = array->target_at(index);
  }
  return array->valid(index);
}

/// `put(out, value, row)` writes an ascending key; or nothing for a null; or returns null for NaN.
template <class Put>
void put_directed(const array_view& column, const column_key& key, std::size_t row,
                  std::span<char*> cursors, Put put) {
  const bool descending = key.descending;
  const char null_key = key.nulls_first ? '\x02' : '\xff';
  const char nan_key = key.nulls_first ? '\x03' : '\xfe';
  for (char*& cursor : cursors) {
    char* const out = cursor;
    std::size_t index = row;
    char* end = find_value(column, index) ? put(out, index, row) : out;
    if (end == nullptr || end == out) {
      *out = end == nullptr ? nan_key : null_key;
      end = out + 1;
    } else if (descending) {
      reverse_key(out, end);
    }
    cursor = end;
    ++row;
  }
}

bool holds_text(const field& type) {
  return type.values == meaning::text || type.values == meaning::binary;
}

} // namespace

void measure_keys(const array_view& column, std::size_t first, std::span<std::size_t> sizes) {
  const array_view& values = values_of(column);
  const bool is_text = holds_text(*values.type);
  for (std::size_t& size : sizes) {
    std::size_t index = first++;
    size += is_text && find_value(column, index) ? 1 + most_key_bytes(values.bytes_at(index).size())
                                                 : most_number_key_bytes;
  }
}

void put_keys(const array_view& column, const column_key& key, std::size_t first,
              std::span<char*> cursors) {
  const array_view& values = values_of(column);
  const field& type = *values.type;
  const auto by = [&](auto put) { put_directed(column, key, first, cursors, put); };
  if (holds_text(type)) {
    by([&](char* out, std::size_t index, std::size_t row) {
      const std::string_view text = values.bytes_at(index);
      char* const end = put_text_key(put_class(out, false, 0), text, key);
      if (end == nullptr) throw bad_key_text{row, text, &key};
      return end == out + 1 ? out : end;
    });
  } else if (type.kind == layout::word) {
    with_unsigned(type.width, [&]<class U>(U) {
      by([&values, kind = type.values](char* out, std::size_t index, std::size_t /*row*/) {
        const U bits = values.at<U>(1, index);
        if (kind == meaning::signed_integer)
          return put_signed_key(out, static_cast<std::make_signed_t<U>>(bits));
        return kind == meaning::floating_point ? put_float_key(out, bits)
                                               : put_integer_key(out, false, bits);
      });
    });
  } else {
    by([&](char* out, std::size_t index, std::size_t /*row*/) {
      if (type.kind == layout::null) return out;
      if (type.kind == layout::bits)
        return put_class(out, false, validity{values.buffer(1), values.offset}(index) ? 1 : 0);
      return type.values == meaning::interval ? put_interval_key(out, values.bytes_at(index))
                                              : put_decimal_key(out, values.bytes_at(index));
    });
  }
}

} // namespace squaresort::detail::arrow_rows
