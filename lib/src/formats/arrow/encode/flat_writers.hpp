#pragma once

#include "formats/arrow/encode/array_view.hpp"
#include "formats/arrow/value_bytes.hpp"

// A writer has `measure(index)` and `put(out, index)`. It is a small value that is made for one
// loop, so what it needs of its array stays in registers.
namespace squaresort::detail::arrow_rows {

inline char* put_tag(char* out, char tag) {
  *out = tag;
  return out + 1;
}

struct null_writer {
  static std::size_t measure(std::size_t /*index*/) { return 1; }
  static char* put(char* out, std::size_t /*index*/) { return put_tag(out, null_tag); }
};

struct bit_writer {
  explicit bit_writer(const array_view& array)
      : valid(array.valid), values{array.buffer(1), array.offset} {}

  static std::size_t measure(std::size_t /*index*/) { return 1; }
  char* put(char* out, std::size_t index) const {
    return put_tag(out, static_cast<char>(int{valid(index)} << int{values(index)}));
  }

  validity valid;
  validity values;
};

template <class Signed> struct word_writer {
  explicit word_writer(const array_view& array)
      : valid(array.valid), values(array.buffer(1) + array.offset * sizeof(Signed)) {}

  static std::size_t measure(std::size_t /*index*/) { return 1 + sizeof(Signed); }
  char* put(char* out, std::size_t index) const {
    return put_word(out, load<Signed>(values + index * sizeof(Signed)), valid(index));
  }

  validity valid;
  const char* values;
};

struct fixed_writer {
  [[nodiscard]] std::size_t measure(std::size_t /*index*/) const { return 1 + array->type->width; }
  char* put(char* out, std::size_t index) const {
    if (!array->valid(index)) return put_tag(out, null_tag);
    const std::string_view value = array->bytes_at(index);
    if (array->type->values == meaning::signed_integer) {
      if (const std::optional<std::int64_t> word = as_word(value)) return put_word(out, *word);
    }
    out = put_tag(out, fixed_tag);
    return out + value.copy(out, value.size());
  }

  const array_view* array;
};

template <class Offset> struct bytes_writer {
  explicit bytes_writer(const array_view& from)
      : array(&from), valid(from.valid), offsets(from.buffer(1) + from.offset * sizeof(Offset)),
        data(from.buffer(2)), data_bytes(from.data_bytes) {}

  [[nodiscard]] std::size_t start(std::size_t index) const {
    return static_cast<std::size_t>(load<Offset>(offsets + index * sizeof(Offset)));
  }
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    const std::size_t begin = start(index);
    const std::size_t end = start(index + 1);
    if (begin > end || (end > data_bytes && begin != end)) [[unlikely]]
      array->refuse("its offsets do not ascend");
    return most_length_bytes + end - begin;
  }
  char* put(char* out, std::size_t index) const {
    if (!valid(index)) return put_tag(out, null_tag);
    const std::size_t begin = start(index);
    const std::size_t size = start(index + 1) - begin;
    out = put_length(out, size);
    // A copy of one size needs no call and no branch.
    if (size <= value_slack_bytes && begin < data_bytes && data_bytes - begin >= value_slack_bytes)
      std::memcpy(out, data + begin, value_slack_bytes);
    else if (size != 0) std::memcpy(out, data + begin, size);
    return out + size;
  }

  const array_view* array;
  validity valid;
  const char* offsets;
  const char* data;
  std::size_t data_bytes;
};

struct byte_view_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    return most_length_bytes + (array->valid(index) ? array->bytes_at(index).size() : 0);
  }
  char* put(char* out, std::size_t index) const {
    if (!array->valid(index)) return put_tag(out, null_tag);
    const std::string_view value = array->bytes_at(index);
    out = put_length(out, value.size());
    return out + value.copy(out, value.size());
  }

  const array_view* array;
};

} // namespace squaresort::detail::arrow_rows
