#include "stxxl/config_syntax.hpp"

#include "support/text.hpp"

#include <stxxl/bits/common/utils.h>

#include <algorithm>
#include <array>

namespace squaresort::detail {

std::optional<std::uint64_t> parse_stxxl_size(std::string_view text) {
  stxxl::uint64 num_bytes = 0;
  if (text.empty() || !is_digit(text.front()) ||
      !stxxl::parse_SI_IEC_size(std::string(text), num_bytes, 'M'))
    return std::nullopt;
  return num_bytes;
}

bool is_stxxl_backend(std::string_view word) {
  constexpr std::array<std::string_view, 8> names{"syscall", "linuxaio", "mmap",    "memory",
                                                  "wincall", "boostfd",  "simdisk", "wbtl"};
  return word.starts_with("fileperblock") || std::ranges::find(names, word) != names.end();
}

} // namespace squaresort::detail
