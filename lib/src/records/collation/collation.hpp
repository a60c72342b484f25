#pragma once

#include "records/collation/element_table.hpp"

#include <atomic>
#include <mutex>

namespace squaresort::detail {

/// What `strcoll` spends on a text, in units of a short one.
inline std::size_t collation_work(std::string_view text) { return 1 + text.size() / 64; }

/// A locale's order of texts, which is that of its `strcoll`. As in GNU sort, a NUL divides a text
/// into parts that are compared in turn. Thread-safe.
class collation {
public:
  /// What becomes of different texts that `strcoll` holds equal. In en_US.UTF-8 those can be any
  /// two Korean words of one length.
  enum class ties : std::uint8_t { by_bytes, equal };

  collation(named_locale given, ties of_ties);

  /// Whether it is the order of unsigned bytes, as in C and C.UTF-8.
  [[nodiscard]] bool is_by_bytes() const { return elements.num_levels() == 0; }

  /// Whether only the same bytes are equal.
  [[nodiscard]] bool is_total() const { return rule == ties::by_bytes || is_by_bytes(); }

  /// Negative, zero or positive.
  [[nodiscard]] int compare(std::string_view a, std::string_view b) const {
    return compare(a, b, false);
  }
  /// The same, and quicker where `a` is known to be the less nearly always.
  [[nodiscard]] int compare(std::string_view a, std::string_view b, bool expects_less) const;
  /// What `strcoll` says of the whole texts, with its ties. It needs no preparation.
  [[nodiscard]] int compare_wholes(std::string_view a, std::string_view b) const;

  /// What GNU sort hashes for `-R`: the `strxfrm` of each part, with its NUL. It is in `room`.
  std::string_view transform(std::string_view text, std::string& room) const;

  /// Whether an element is sure to begin at this byte, whatever comes before it.
  [[nodiscard]] bool begins_element(char byte) const {
    return !shortcut().may_continue[static_cast<std::uint8_t>(byte)];
  }

  const named_locale locale;
  const element_table elements;
  const ties rule;

private:
  /// What it takes to spare `strcoll` the start that two texts share.
  struct cut_rules {
    std::array<bool, 256> may_continue{};
    std::array<std::uint16_t, 256> likely_rank{}; ///< Of texts that start with each byte.
    bool allows_cuts = false;
  };

  [[nodiscard]] const cut_rules& shortcut() const {
    if (!has_shortcut_.load(std::memory_order_acquire)) [[unlikely]]
      learn_shortcut();
    return shortcut_;
  }
  void learn_shortcut() const;
  [[nodiscard]] int compare_with_ties(std::string_view a, std::string_view b) const;
  [[nodiscard]] bool precedes_at_first_level(std::string_view a, std::string_view b) const;

  mutable std::mutex learning_;
  mutable std::atomic<bool> has_shortcut_ = false;
  mutable std::atomic<std::size_t> work_without_shortcut_ = 0;
  mutable cut_rules shortcut_;
};

} // namespace squaresort::detail
