#include "records/collation/collation.hpp"

#include "records/shared_bytes.hpp"

#include <cstring>

namespace squaresort::detail {
namespace {

/// Any character would do that has a weight at the first level and joins no other.
constexpr char filler = '0';

/// A copy with two NULs after it.
class c_text {
public:
  explicit c_text(std::string_view text) { // NOLINT(*-member-init): the copy fills what is read.
    if (text.size() + 2 > short_.size()) {
      long_.resize(text.size() + 2);
      start = long_.data();
    }
    end = start + text.copy(start, text.size());
    end[0] = end[1] = '\0';
  }
  c_text(const c_text&) = delete;
  c_text& operator=(const c_text&) = delete;

private:
  std::array<char, 1024> short_;
  std::vector<char> long_;

public:
  char* start = short_.data();
  char* end;
};

} // namespace

collation::collation(named_locale given, ties of_ties)
    : locale(std::move(given)), elements(locale), rule(of_ties) {}

int collation::compare_wholes(std::string_view a, std::string_view b) const {
  if (a == b) return 0;
  const c_text first(a);
  const c_text second(b);
  for (const char *x = first.start, *y = second.start;; ++x, ++y) {
    if (const int sign = ::strcoll_l(x, y, locale.handle())) return sign;
    x += std::strlen(x);
    y += std::strlen(y);
    if (x == first.end || y == second.end)
      return (x != first.end ? 1 : 0) - (y != second.end ? 1 : 0);
  }
}

int collation::compare_with_ties(std::string_view a, std::string_view b) const {
  const int sign = compare_wholes(a, b);
  return sign == 0 && rule == ties::by_bytes ? a.compare(b) : sign;
}

// Most of the time of `strcoll` on sorted neighbours goes into the start that they share. The first
// level compares the elements' weights from left to right, so there that start cannot matter, if it
// ends where an element does. At the other levels it can, since they may go backwards.
int collation::compare(std::string_view a, std::string_view b, bool expects_less) const {
  constexpr std::size_t work_worth_learning = 2000;
  if (!has_shortcut_.load(std::memory_order_relaxed)) {
    const std::size_t work = work_without_shortcut_ += collation_work(a);
    if (work < work_worth_learning) return compare_with_ties(a, b);
  }
  const cut_rules& rules = shortcut();
  const auto byte = [](std::string_view text, std::size_t at) {
    return static_cast<std::uint8_t>(at < text.size() ? text[at] : 0);
  };
  std::size_t cut = shared_bytes(a, b);
  while (cut < a.size() && cut < b.size() && a[cut] == b[cut]) ++cut;
  if (cut == a.size() && cut == b.size()) return 0;
  const bool seems_less =
      expects_less || rules.likely_rank[byte(a, cut)] < rules.likely_rank[byte(b, cut)];
  while (cut > 0 && (rules.may_continue[byte(a, cut)] || rules.may_continue[byte(b, cut)])) --cut;
  if (cut > 1 && rules.allows_cuts) {
    if (precedes_at_first_level((seems_less ? a : b).substr(cut), (seems_less ? b : a).substr(cut)))
      return seems_less ? -1 : 1;
    if (!expects_less &&
        precedes_at_first_level((seems_less ? b : a).substr(cut), (seems_less ? a : b).substr(cut)))
      return seems_less ? 1 : -1;
  }
  return compare_with_ties(a, b);
}

/// True only if the first part of `a` does: were it equal or greater at the first level, then with
/// one more weight it would be greater.
bool collation::precedes_at_first_level(std::string_view a, std::string_view b) const {
  const c_text longer(a.substr(0, a.find('\0')));
  *longer.end = filler;
  return ::strcoll_l(longer.start, c_text(b).start, locale.handle()) < 0;
}

void collation::learn_shortcut() const {
  const std::scoped_lock held(learning_);
  if (has_shortcut_) return;
  cut_rules found;
  if (elements.is_understood()) {
    std::uint8_t directions = 0;
    for (unsigned byte = 0; byte < 256; ++byte)
      found.likely_rank[byte] = static_cast<std::uint16_t>(byte);
    bool filler_has_weight = false;
    elements.for_each([&](std::string_view text, element_table::element each) {
      directions |= elements.directions(each, 0);
      for (const char c : text.substr(1)) found.may_continue[static_cast<std::uint8_t>(c)] = true;
      if (text.size() > 1) return;
      const std::string_view weights = elements.weights(each, 0);
      if (weights.empty()) return;
      filler_has_weight = filler_has_weight || text[0] == filler;
      found.likely_rank[static_cast<std::uint8_t>(text[0])] =
          static_cast<std::uint16_t>(256 * static_cast<std::uint8_t>(weights.front()) +
                                     static_cast<std::uint8_t>(weights.back()));
    });
    found.allows_cuts = (directions & ~element_table::forward) == 0 && filler_has_weight &&
                        !found.may_continue[filler];
  }
  shortcut_ = found;
  has_shortcut_.store(true, std::memory_order_release);
}

std::string_view collation::transform(std::string_view text, std::string& room) const {
  const c_text parts(text);
  std::size_t size = 0;
  for (const char* part = parts.start; part < parts.end; part += std::strlen(part) + 1) {
    for (std::size_t wanted = size + 8 * std::strlen(part) + 1;;) {
      if (room.size() < wanted) room.resize(wanted);
      wanted = size + ::strxfrm_l(&room[size], part, room.size() - size, locale.handle()) + 1;
      if (wanted > room.size()) continue;
      size = wanted;
      break;
    }
  }
  return {room.data(), size};
}

} // namespace squaresort::detail
