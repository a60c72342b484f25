#pragma once

#include "support/bytes.hpp"

namespace squaresort::detail {

/// The key of records of one size, as a series of fields. A field's rank is an unsigned integer in
/// the field's order. All members may run concurrently.
class record_keys {
public:
  record_keys(std::size_t size, std::size_t fields) : record_bytes(size), num_fields(fields) {}
  virtual ~record_keys() = default;

  /// Writes the rank of one field for each of the records that start at `records`.
  virtual void read(std::size_t field, const char* records,
                    std::span<std::uint64_t> ranks) const = 0;

  [[nodiscard]] std::uint64_t rank(std::size_t field, const char* record) const {
    std::uint64_t found = 0;
    read(field, record, {&found, 1});
    return found;
  }

  const std::size_t record_bytes;
  const std::size_t num_fields;
};

/// Larger records are sorted faster from one place to another than where they lie.
inline constexpr std::size_t most_dealt_bytes = 64;

/// The most bytes of records that `sort_by_keys` takes with a workspace of this size.
std::size_t key_sort_capacity(std::size_t record_bytes, std::size_t workspace_bytes);

/// Sorts the records of all `slices` into `out`, stably; it is faster if several slices are each in
/// order. Returns false, having done nothing, if they exceed the capacity. A single slice may lie
/// at `out`.
bool sort_by_keys(const record_keys& keys, std::span<const std::string_view> slices, char* out,
                  std::span<char> workspace);

/// The same for records that are known to be within the capacity.
void sort_by_keys_in_place(const record_keys& keys, std::span<char> records,
                           std::span<char> workspace);

} // namespace squaresort::detail
