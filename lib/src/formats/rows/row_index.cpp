#include "formats/rows/row_index.hpp"

#include <array>
#include <utility>

namespace squaresort::detail {
namespace {

/// Each bit becomes the parity of those up to it.
std::uint64_t running_parity(std::uint64_t bits) {
  for (unsigned shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
}

/// Marks of bytes, moved on to the bytes that follow them.
struct successors {
  std::uint64_t of(std::uint64_t marks) { return marks << 1U | std::exchange(carry, marks >> 63U); }

  std::uint64_t carry = 0;
};

} // namespace

row_index::row_index(std::string_view text, const dialect& rules,
                     std::vector<std::uint64_t>& memory)
    : text_(text), has_quotes_(rules.quotes == quoting::csv), quote_(rules.quote) {
  if (rules.by_blanks || (rules.escape != 0 && text.find(rules.escape) != std::string_view::npos))
    return;
  const std::size_t num_words = mark_words(text.size());
  memory.resize(std::max(memory.size(), 2 * num_words));
  cell_ends_ = memory.data();
  row_ends_ = memory.data() + num_words;

  constexpr std::size_t step_words = 128; // So that the text is still in the cache for each search.
  std::array<std::uint64_t, step_words> quotes{};
  std::array<std::uint64_t, step_words> returns{};
  successors may_open{1};
  successors closed;
  std::uint64_t inside = 0;
  std::uint64_t misplaced = 0;
  for (std::size_t first = 0; 64 * first <= text.size() && misplaced == 0; first += step_words) {
    const std::string_view part = text.substr(64 * first, 64 * step_words);
    const std::size_t count = std::min(part.size() / 64 + 1, step_words);
    std::uint64_t* const separators = cell_ends_ + first;
    std::uint64_t* const line_ends = row_ends_ + first;
    separators[count - 1] = line_ends[count - 1] = quotes[count - 1] = returns[count - 1] = 0;
    mark_bytes(part, rules.separator, separators);
    mark_bytes(part, rules.line_end, line_ends);
    if (rules.quotes != quoting::none) mark_bytes(part, rules.quote, quotes.data());
    if (has_quotes_ && part.find('\r') != std::string_view::npos)
      mark_bytes(part, '\r', returns.data());
    else returns.fill(0);
    // The end of the text ends a row too.
    if (part.size() < 64 * step_words) line_ends[count - 1] |= std::uint64_t{1} << part.size() % 64;

    for (std::size_t i = 0; i < count; ++i) {
      const std::uint64_t ends = separators[i] | line_ends[i];
      if (has_quotes_) {
        inside = running_parity(quotes[i]) ^ (0 - (inside >> 63U));
        const std::uint64_t closing = quotes[i] & ~inside;
        misplaced |= quotes[i] & inside & ~may_open.of(ends | closing);
        misplaced |= closed.of(closing) & ~(ends | quotes[i] | returns[i]);
      } else {
        misplaced |= quotes[i] & may_open.of(ends);
      }
      separators[i] = ends & ~inside;
      line_ends[i] &= ~inside;
    }
  }
  is_usable_ = misplaced == 0 && inside >> 63U == 0;
}

} // namespace squaresort::detail
