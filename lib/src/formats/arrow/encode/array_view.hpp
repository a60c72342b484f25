#pragma once

#include "formats/arrow/field.hpp"
#include "support/bytes.hpp"

namespace squaresort::detail::arrow_rows {

/// Which values of an array are not null. Loops keep a copy, which no store of theirs can reach.
struct validity {
  const char* bits; ///< Null if all are.
  std::size_t offset;

  bool operator()(std::size_t index) const {
    return bits == nullptr || (bits[(offset + index) / 8] >> (offset + index) % 8 & 1) != 0;
  }
};

struct index_range {
  std::size_t first;
  std::size_t count;
};

/// An `ArrowArray` with its type, both of which must outlive it. Indices count from the start of
/// its slice. Any number of threads may read it.
///
/// What an array says of itself is checked: its shape at once, and its offsets and indices as they
/// are used. Faults are a `usage_error`. Most buffers state no size, and have to be trusted.
class array_view {
public:
  /// A whole batch.
  array_view(const field& schema, const ArrowArray& batch) : array_view(schema, batch, nullptr) {}

  /// Value `index` of the buffer `number`.
  template <class T> [[nodiscard]] T at(std::size_t number, std::size_t index) const {
    return load<T>(buffer(number) + (offset + index) * sizeof(T));
  }
  [[nodiscard]] const char* buffer(std::size_t number) const {
    return static_cast<const char*>(array_->buffers[number]);
  }
  /// An offset, size, index or run end. A negative one comes out huge.
  [[nodiscard]] std::size_t number_at(std::size_t number, std::size_t index) const {
    const bool is_signed = type->values != meaning::unsigned_integer;
    if (type->width == 4)
      return is_signed ? widen(at<std::int32_t>(number, index)) : at<std::uint32_t>(number, index);
    if (type->width == 8) return at<std::uint64_t>(number, index);
    if (type->width == 2)
      return is_signed ? widen(at<std::int16_t>(number, index)) : at<std::uint16_t>(number, index);
    return is_signed ? widen(at<std::int8_t>(number, index)) : at<std::uint8_t>(number, index);
  }

  /// For the layouts `fixed`, `bytes` and `byte_views`.
  [[nodiscard]] std::string_view bytes_at(std::size_t index) const;
  /// For any kind of list: its values in the child.
  [[nodiscard]] index_range list_at(std::size_t index) const;
  /// For a dictionary or runs: its value in the last child.
  [[nodiscard]] std::size_t target_at(std::size_t index) const {
    const std::size_t target =
        type->kind == layout::dictionary ? number_at(1, index) : run_at(index);
    if (target >= children.back().length) [[unlikely]]
      refuse("an index is beyond its values");
    return target;
  }
  /// For a union: the number of the child, and the value in that.
  [[nodiscard]] std::pair<std::size_t, std::size_t> member_at(std::size_t index) const;

  /// Whether both are the same slice of the same buffers, and so equal for as long as both live.
  [[nodiscard]] bool is_same_memory(const array_view& other) const;

  [[noreturn]] void refuse(std::string_view fault) const;

  const field* type;
  const field* column; ///< That of which it is a part; null for the batch.
  std::size_t length;
  std::size_t offset;
  validity valid{nullptr, 0};
  std::size_t data_bytes = 0; ///< For the layout `bytes`: the end of its last value.
  std::vector<array_view> children;

private:
  array_view(const field& given, const ArrowArray& array, const field* part_of);
  static std::size_t widen(std::int64_t number) { return static_cast<std::size_t>(number); }
  void check_buffers();
  void check_children() const;
  [[nodiscard]] std::size_t run_at(std::size_t index) const;

  const ArrowArray* array_;
};

} // namespace squaresort::detail::arrow_rows
