#pragma once

#include "formats/arrow/value_bytes.hpp"

namespace squaresort::detail::arrow_rows {

/// Distinct values (value_bytes.hpp), numbered in the order in which they came. It keeps copies.
class value_set {
public:
  /// The value's number. For a new one that is the former `size()`. It must have its slack.
  std::size_t add(std::string_view value) {
    std::uint32_t& slot = slots_[place_of(value)];
    if (slot != 0) return slot - 1;
    bytes_.insert(starts_.back(), value);
    starts_.push_back(starts_.back() + value.size());
    slot = static_cast<std::uint32_t>(size());
    if (4 * size() > slots_.size()) grow();
    return size() - 1;
  }

  /// The same, but it adds none.
  [[nodiscard]] std::size_t find(std::string_view value) const {
    const std::uint32_t slot = slots_[place_of(value)];
    return slot != 0 ? slot - 1 : size();
  }

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  /// All the values, one after another, and then `value_slack_bytes`.
  [[nodiscard]] const char* data() const { return bytes_.data(); }
  [[nodiscard]] std::size_t memory_bytes() const {
    return bytes_.size() + sizeof(std::size_t) * size() + sizeof(std::uint32_t) * slots_.size();
  }

private:
  [[nodiscard]] std::string_view at(std::size_t number) const {
    return {&bytes_[starts_[number]], starts_[number + 1] - starts_[number]};
  }

  /// Most values are short, and a call of a library's hash would cost more than this.
  static std::size_t hash(std::string_view value) {
    std::uint64_t state = value.size();
    for (; value.size() > 8; value.remove_prefix(8))
      state = fold_down(state ^ load<std::uint64_t>(value.data()), 32) * 0x9e3779b97f4a7c15U;
    return scramble(state + (load<std::uint64_t>(value.data()) << (64 - 8 * value.size())));
  }

  [[nodiscard]] std::size_t place_of(std::string_view value) const {
    for (std::size_t place = hash(value);; ++place) {
      place &= slots_.size() - 1;
      if (slots_[place] == 0 || at(slots_[place] - 1) == value) return place;
    }
  }

  void grow() {
    slots_.assign(2 * slots_.size(), 0);
    for (std::size_t number = 0; number < size(); ++number)
      slots_[place_of(at(number))] = static_cast<std::uint32_t>(number + 1);
  }

  std::string bytes_ = std::string(value_slack_bytes, '\0');
  std::vector<std::size_t> starts_{0};
  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(16); ///< 1 + a number, or 0.
};

} // namespace squaresort::detail::arrow_rows
