#pragma once

#include <cstdint>
#include <span>

namespace squaresort::detail {

// Ascending sorts of unsigned integers, on the best instruction set of this CPU.

/// For 32 and 64-bit keys, `spare` has room for as many. They are sorted by merging, so keys that
/// come as a few ascending runs cost only the passes that join those.
void simd_sort(std::span<std::uint8_t> keys, std::uint8_t* spare);
void simd_sort(std::span<std::uint16_t> keys, std::uint16_t* spare);
void simd_sort(std::span<std::uint32_t> keys, std::uint32_t* spare);
void simd_sort(std::span<std::uint64_t> keys, std::uint64_t* spare);

/// Merges two ascending ranges into `out`.
void simd_merge(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                std::uint32_t* out);
void simd_merge(std::span<const std::uint64_t> left, std::span<const std::uint64_t> right,
                std::uint64_t* out);

} // namespace squaresort::detail
