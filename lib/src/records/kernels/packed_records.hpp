#pragma once

#include "records/guess/guessed_field.hpp"
#include "records/packing/bit_shuffle.hpp"

#include <optional>

namespace squaresort::detail {

/// Sorts records of 4 to 8 bytes as bare numbers. It rearranges each record's bits into an integer
/// with the fields on top and all other bits below, and back again.
class packed_records {
public:
  /// Nothing if that would not give the order of the fields, or not `stable` where that is needed.
  static std::optional<packed_records> plan(std::size_t record_bytes,
                                            std::span<const guessed_field> fields, bool stable);

  /// The most bytes of records that `sort` takes with a workspace of this size.
  [[nodiscard]] std::size_t capacity(std::size_t workspace_bytes) const;
  /// A single slice may lie at `out`.
  void sort(std::span<const std::string_view> slices, char* out, std::span<char> workspace) const;

private:
  explicit packed_records(std::size_t record_bytes) : record_bytes_(record_bytes) {}

  void take_bit(unsigned bit, bool flip);
  template <class U>
  void sort_at(std::span<const std::string_view> slices, std::span<char> out,
               std::span<char> workspace) const;
  void sort_widened(std::span<const std::string_view> slices, char* out,
                    std::span<char> workspace) const;

  std::size_t record_bytes_;
  std::uint64_t taken_ = 0; ///< The record's bits that have their place in the number.
  bit_shuffle shuffle_;
};

} // namespace squaresort::detail
