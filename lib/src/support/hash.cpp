#include "support/hash.hpp"

#include <xxhash.h>

#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif

#include <array>

namespace squaresort::detail {

std::uint64_t hash_bytes(std::string_view data) {
  // The dispatcher picks its code on the first long input, without a lock.
  [[maybe_unused]] static const std::uint64_t primed =
      XXH3_64bits(std::array<char, 512>{}.data(), 512);
  return XXH3_64bits(data.data(), data.size());
}

} // namespace squaresort::detail
