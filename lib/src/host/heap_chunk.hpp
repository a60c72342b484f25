#pragma once

#include "records/record_order.hpp"

#include <squaresort/options.hpp>

#include <memory>

// A few records are a single chunk on the heap, so they cost no thread, mapping or scratch.
namespace squaresort::detail {

/// Memory that is untouched until it is used. By default it is aligned for any record.
class heap_bytes {
public:
  explicit heap_bytes(std::size_t size = 0, std::size_t alignment = 64);

  [[nodiscard]] std::span<char> span() const { return bytes_; }

private:
  std::unique_ptr<char[]> owner_; // NOLINT(modernize-avoid-c-arrays)
  std::span<char> bytes_;
};

/// Sorting a chunk takes so many times its size.
inline constexpr std::size_t heap_copies = 6;

/// The budget of `settings` or, without asking the kernel, the least that it could come to. Refuses
/// bad options, as the engine would.
std::size_t least_budget(const record_order& order, const options& settings);

/// Returns the records in order, and leaves those at `records` encoded. Tells the user of it.
heap_bytes sort_chunk(const record_order& order, std::span<char> records, const options& settings);

} // namespace squaresort::detail
