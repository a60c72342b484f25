#pragma once

#include "records/kernels/word_sort.hpp"
#include "records/record_order.hpp"

namespace squaresort::detail {

/// The stable order of records of one size whose key is a series of words. `Key` has
/// `word(record, at)` and `next(at)`, as `sort_fixed_records` takes them.
template <class Key> class word_order final : public record_order {
public:
  word_order(std::size_t record_bytes, Key key)
      : record_order({.layout = {record_bytes}}), key_(std::move(key)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    for (std::optional<key_position> at = key_position{}; at; at = key_.next(*at)) {
      const std::uint64_t x = key_.word(a.data(), *at);
      const std::uint64_t y = key_.word(b.data(), *at);
      if (x != y) return x < y;
    }
    return false;
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    return sort_fixed_records(
        slices, traits.layout.fixed_bytes, out, workspace,
        [this](const char* record, key_position at) { return key_.word(record, at); },
        [this](key_position at) { return key_.next(at); });
  }

private:
  Key key_;
};

} // namespace squaresort::detail
