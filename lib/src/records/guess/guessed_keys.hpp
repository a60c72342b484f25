#pragma once

#include "records/kernels/key_sort.hpp"
#include "records/kernels/packed_records.hpp"

namespace squaresort::detail {

/// One guess at a comparator's fields, and the fastest way to sort by them. It never changes.
class guessed_keys final : public record_keys {
public:
  guessed_keys(std::size_t size, std::vector<guessed_field> guessed, bool stable);

  void read(std::size_t field, const char* records, std::span<std::uint64_t> ranks) const override;
  [[nodiscard]] bool same_key(const char* a, const char* b) const;

  /// The most bytes of records that `sort` takes with a workspace of this size.
  [[nodiscard]] std::size_t capacity(std::size_t workspace_bytes) const;
  /// As `sort_by_keys`, but stable only if that was asked for.
  [[nodiscard]] bool sort(std::span<const std::string_view> slices, char* out,
                          std::span<char> workspace) const;

  const std::vector<guessed_field> fields;

private:
  std::optional<packed_records> packed_;
};

} // namespace squaresort::detail
