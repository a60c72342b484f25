#include "records/collation/fingerprint.hpp"

#include "support/hash.hpp"

namespace squaresort::detail {
namespace {

/// It does not depend on the order in which the table lists them.
std::uint64_t hash_elements(const element_table& table) {
  std::uint64_t sum = 0;
  std::string bytes;
  table.for_each([&](std::string_view text, element_table::element each) {
    bytes = text;
    for (std::uint32_t level = 0; level < table.num_levels(); ++level) {
      bytes += '\0';
      bytes += static_cast<char>(table.directions(each, level));
      bytes += table.weights(each, level);
    }
    sum += hash_bytes(bytes);
  });
  return sum;
}

/// Mixtures of digits, punctuation, cases, accents, contractions and bad bytes.
std::string compare_samples(const collation& rules) {
  constexpr std::array<std::string_view, 12> parts{"",  "0", "1", ".",        " ",        "a",
                                                   "A", "c", "h", "\xc3\xa1", "\xd1\x8f", "\xff"};
  std::string signs;
  const auto note = [&](const std::string& a, const std::string& b) {
    const int sign = rules.compare_wholes(a, b);
    signs += sign < 0 ? '<' : sign > 0 ? '>' : '=';
  };
  for (const std::string_view x : parts) {
    for (const std::string_view y : parts) {
      const std::string pair = std::string(x).append(y);
      const std::string swapped = std::string(y).append(x);
      note(pair, swapped);
      note(pair + "0a", swapped + "0a");
      note(pair + "0a", std::string(x) + "0a");
    }
  }
  for (int byte = 1; byte < 255; ++byte)
    note({static_cast<char>(byte)}, {static_cast<char>(byte + 1)});
  return signs;
}

} // namespace

std::string describe_collation(const collation& rules, std::string_view more) {
  std::string facts = compare_samples(rules).append(more);
  if (rules.elements.is_understood()) facts += std::to_string(hash_elements(rules.elements));
  return " --collation #" + std::to_string(hash_bytes(facts));
}

} // namespace squaresort::detail
