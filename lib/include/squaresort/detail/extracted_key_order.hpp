#pragma once

#include <squaresort/detail/comparison_order.hpp>
#include <squaresort/detail/number_type.hpp>
#include <squaresort/detail/word_sort.hpp>

namespace squaresort::detail {

/// Records of type `T`, in the order of the number that `Key` extracts from each. Stable.
template <class T, class Key> class extracted_key_order final : public record_order {
public:
  explicit extracted_key_order(Key key)
      : record_order({.layout = {sizeof(T)}}), key_(std::move(key)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    auto by_rank = [this](const T& x, const T& y) { return rank(x) < rank(y); };
    return compare_records<T>(by_rank, a, b);
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    return sort_fixed_records(
        slices, std::integral_constant<std::size_t, sizeof(T)>(), out, workspace,
        [this](const char* record, key_position) {
          return rank(*reinterpret_cast<const T*>(record));
        },
        [](key_position) { return std::optional<key_position>(); });
  }

private:
  [[nodiscard]] std::uint64_t rank(const T& record) const {
    auto key = key_(record);
    return number_key(number_type_of<decltype(key)>, reinterpret_cast<const char*>(&key));
  }

  mutable Key key_;
};

} // namespace squaresort::detail
