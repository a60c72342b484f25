#include "config/stxxl_syntax.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace squaresort::detail {

std::optional<std::uint64_t> parse_stxxl_size(std::string_view text) {
  std::uint64_t size = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), size);
  if (problem != std::errc()) return std::nullopt;
  std::string_view unit = trim(text.substr(static_cast<std::size_t>(end - text.data())));
  if (unit.empty()) unit = "Mi";

  const auto take = [&unit](std::string_view letters) {
    const std::size_t found = unit.empty() ? std::string_view::npos : letters.find(unit.front());
    if (found == std::string_view::npos) return std::size_t{0};
    unit.remove_prefix(1);
    return found / 2 + 1;
  };
  std::size_t power = take("kKmMgGtTpP");
  const std::uint64_t base = power != 0 && take("iI") != 0 ? 1024 : 1000;
  take("bB");
  if (!unit.empty()) return std::nullopt;
  for (; power > 0; --power) {
    if (__builtin_mul_overflow(size, base, &size)) size = UINT64_MAX;
  }
  return size;
}

bool is_stxxl_backend(std::string_view word) {
  constexpr std::array<std::string_view, 8> names{"syscall", "linuxaio", "mmap",    "memory",
                                                  "wincall", "boostfd",  "simdisk", "wbtl"};
  return word.starts_with("fileperblock") || std::ranges::find(names, word) != names.end();
}

} // namespace squaresort::detail
