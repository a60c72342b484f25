#pragma once

#include <cstdint>
#include <span>

namespace squaresort::detail {

/// Sorts ascending with Highway's vqsort, on the best instruction set of this CPU. It takes only
/// unsigned integers, because version 1.0.3 damages infinities and key-value pairs.
void vector_sort(std::span<std::uint8_t> keys);
void vector_sort(std::span<std::uint16_t> keys);
void vector_sort(std::span<std::uint32_t> keys);
void vector_sort(std::span<std::uint64_t> keys);

} // namespace squaresort::detail
