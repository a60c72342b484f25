#include "formats/arrow/decode/array_builder.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

/// Copies a whole vector where that holds the bytes. Both sides have the slack for it.
void copy_with_slack(char* out, const char* in, std::size_t size) {
  if (size <= value_slack_bytes) std::memcpy(out, in, value_slack_bytes);
  else std::memcpy(out, in, size);
}

struct null_builder final : looping_builder<null_builder> {
  explicit null_builder(const field& type) : looping_builder(type, nullptr) {
    num_buffers_ = 0;
    has_validity_ = false;
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    for (std::size_t i = 0; i < count; ++i) ++cursor(i);
  }
};

struct bit_builder final : looping_builder<bit_builder> {
  using looping_builder::looping_builder;

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    char* const valid = buffers_[0].extend(count);
    char* const values = buffers_[1].extend(count);
    for (std::size_t i = 0; i < count; ++i) {
      const char tag = *cursor(i)++;
      valid[i] = static_cast<char>(tag != null_tag);
      values[i] = static_cast<char>(tag >> 1);
    }
  }
  void complete() override { pack_bits(buffers_[1]); }
};

template <class Signed> struct word_builder final : looping_builder<word_builder<Signed>> {
  using looping_builder<word_builder>::looping_builder;

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    char* const valid = this->buffers_[0].extend(count);
    char* const values = this->buffers_[1].extend(count * sizeof(Signed));
    for (std::size_t i = 0; i < count; ++i) {
      const char* in = cursor(i);
      const bool present = *in != null_tag;
      store(values + i * sizeof(Signed), static_cast<Signed>(take_word(in)));
      valid[i] = static_cast<char>(present);
      cursor(i) = in;
    }
  }
};

struct fixed_builder final : looping_builder<fixed_builder> {
  using looping_builder::looping_builder;

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    const std::size_t width = type_.width;
    char* const valid = buffers_[0].extend(count);
    char* out = buffers_[1].extend(count * width);
    for (std::size_t i = 0; i < count; ++i, out += width) {
      const char* in = cursor(i);
      valid[i] = static_cast<char>(*in != null_tag);
      if (*in == fixed_tag) {
        std::copy_n(in + 1, width, out);
        in += 1 + width;
      } else if (*in == null_tag) {
        std::fill_n(out, width, '\0');
        ++in;
      } else {
        const std::int64_t low = take_word(in);
        for (std::size_t at = 0; at < width; at += 8) store(out + at, at == 0 ? low : low >> 63);
      }
      cursor(i) = in;
    }
  }
};

template <class Offset> struct bytes_builder final : looping_builder<bytes_builder<Offset>> {
  explicit bytes_builder(const field& type) : looping_builder<bytes_builder>(type, nullptr) {
    this->num_buffers_ = 3;
    this->buffers_[1].push(Offset{0});
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    char* const valid = this->buffers_[0].extend(count);
    char* const ends = this->buffers_[1].extend(count * sizeof(Offset));
    heap_buffer& data = this->buffers_[2];
    for (std::size_t i = 0; i < count; ++i) {
      const char* in = cursor(i);
      valid[i] = static_cast<char>(*in != null_tag);
      const std::size_t size = take_length(in);
      char* const out = data.room(size + value_slack_bytes);
      data.keep(out + size);
      store(ends + i * sizeof(Offset), static_cast<Offset>(data.size()));
      copy_with_slack(out, in, size);
      cursor(i) = in + size;
    }
    if (data.size() > this->type_.most_index()) throw array_overflow{};
  }
};

/// All the long values go to one buffer.
struct byte_view_builder final : looping_builder<byte_view_builder> {
  explicit byte_view_builder(const field& type) : looping_builder(type, nullptr) {
    num_buffers_ = 4;
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    constexpr std::size_t entry_bytes = 16;
    char* const valid = buffers_[0].extend(count);
    char* entry = buffers_[1].extend(count * entry_bytes);
    heap_buffer& data = buffers_[2];
    for (std::size_t i = 0; i < count; ++i, entry += entry_bytes) {
      const char* in = cursor(i);
      valid[i] = static_cast<char>(*in != null_tag);
      const std::size_t size = take_length(in);
      std::memset(entry, 0, entry_bytes);
      store(entry, static_cast<std::uint32_t>(size));
      if (size <= 12) {
        std::memcpy(entry + 4, in, size);
      } else {
        std::memcpy(entry + 4, in, 4);
        store(entry + 12, static_cast<std::uint32_t>(data.size()));
        char* const out = data.room(size + value_slack_bytes);
        data.keep(out + size);
        copy_with_slack(out, in, size);
      }
      cursor(i) = in + size;
    }
    if (data.size() > INT32_MAX) throw array_overflow{};
  }
  void complete() override { buffers_[3].push(buffers_[2].size()); }
};

} // namespace

std::unique_ptr<array_builder> make_flat_builder(const field& type) {
  switch (type.kind) {
  case layout::null:
    return std::make_unique<null_builder>(type);
  case layout::bits:
    return std::make_unique<bit_builder>(type, nullptr);
  case layout::word:
    if (type.width == 8) return std::make_unique<word_builder<std::int64_t>>(type, nullptr);
    if (type.width == 4) return std::make_unique<word_builder<std::int32_t>>(type, nullptr);
    if (type.width == 2) return std::make_unique<word_builder<std::int16_t>>(type, nullptr);
    return std::make_unique<word_builder<std::int8_t>>(type, nullptr);
  case layout::fixed:
    return std::make_unique<fixed_builder>(type, nullptr);
  case layout::bytes:
    if (type.width == 4) return std::make_unique<bytes_builder<std::int32_t>>(type);
    return std::make_unique<bytes_builder<std::int64_t>>(type);
  default:
    return std::make_unique<byte_view_builder>(type);
  }
}

} // namespace squaresort::detail::arrow_rows
