#pragma once

#include "records/collation/element_table.hpp"

#include <atomic>
#include <mutex>

namespace squaresort::detail {

/// A locale's order of texts, which is that of its `strcoll`. As in GNU sort, a NUL divides a text
/// into parts that are compared in turn. Texts of different bytes may be equal. Thread-safe.
class collation {
public:
  explicit collation(named_locale given);

  /// Whether it is the order of unsigned bytes, as in C and C.UTF-8.
  [[nodiscard]] bool is_by_bytes() const { return elements.num_levels() == 0; }

  /// Negative, zero or positive.
  [[nodiscard]] int compare(std::string_view a, std::string_view b) const {
    return compare(a, b, false);
  }
  /// The same, and quicker where `a` is known to be the less nearly always.
  [[nodiscard]] int compare(std::string_view a, std::string_view b, bool expects_less) const;
  /// The same by `strcoll` of the whole texts. It needs no preparation, so it suits a few calls.
  [[nodiscard]] int compare_wholes(std::string_view a, std::string_view b) const;

  /// What GNU sort hashes for `-R`: the `strxfrm` of each part, with its NUL. It is in `room`.
  std::string_view transform(std::string_view text, std::string& room) const;

  /// Whether an element is sure to begin at this byte, whatever comes before it.
  [[nodiscard]] bool begins_element(char byte) const {
    return !shortcut().may_continue[static_cast<std::uint8_t>(byte)];
  }

  const named_locale locale;
  const element_table elements;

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
  [[nodiscard]] bool precedes_at_first_level(std::string_view a, std::string_view b) const;

  mutable std::mutex learning_;
  mutable std::atomic<bool> has_shortcut_ = false;
  mutable std::atomic<unsigned> calls_without_shortcut_ = 0;
  mutable cut_rules shortcut_;
};

} // namespace squaresort::detail
