#pragma once

#include <squaresort/detail/comparison_order.hpp>
#include <squaresort/detail/key_sort.hpp>
#include <squaresort/detail/number_type.hpp>

#include <cmath>
#include <tuple>

namespace stxxl {
template <class, class, class, class, class, class> struct tuple;
}

namespace squaresort::detail {

template <class Key> inline constexpr bool is_tuple = false;
template <class... Parts> inline constexpr bool is_tuple<std::tuple<Parts...>> = true;
template <class A, class B> inline constexpr bool is_tuple<std::pair<A, B>> = true;
template <class T, std::size_t Size>
inline constexpr bool is_tuple<std::array<T, Size>> = Size <= 8;

/// STXXL's tuples have no `<`, unless the user has written one.
template <class Key> inline constexpr bool is_stxxl_tuple = false;
template <class... Parts>
inline constexpr bool is_stxxl_tuple<stxxl::tuple<Parts...>> =
    !requires(const stxxl::tuple<Parts...>& key) { key < key; };

template <class Key> auto tie_members(const Key& key) {
  if constexpr (requires { key.sixth; })
    return std::tie(key.first, key.second, key.third, key.fourth, key.fifth, key.sixth);
  else if constexpr (requires { key.fifth; })
    return std::tie(key.first, key.second, key.third, key.fourth, key.fifth);
  else if constexpr (requires { key.fourth; })
    return std::tie(key.first, key.second, key.third, key.fourth);
  else if constexpr (requires { key.third; }) return std::tie(key.first, key.second, key.third);
  else if constexpr (requires { key.second; }) return std::tie(key.first, key.second);
  else return std::tie(key.first);
}

/// The numbers that decide a key's order, in turn, with a null for any part that is none.
template <class Key> auto flatten(const Key& key) {
  if constexpr (plain_number<Key>) return std::tuple(key);
  else if constexpr (is_stxxl_tuple<Key>) return detail::flatten(detail::tie_members(key));
  else if constexpr (!is_tuple<Key>) return std::tuple(nullptr);
  else
    return std::apply(
        [](const auto&... parts) { return std::tuple_cat(detail::flatten(parts)...); }, key);
}

template <class Flat> inline constexpr std::size_t count_numbers = 0;
template <plain_number... Parts>
inline constexpr std::size_t count_numbers<std::tuple<Parts...>> = sizeof...(Parts);

/// How many numbers a key consists of, or 0 if it holds anything else.
template <class Key>
inline constexpr std::size_t numbers_in =
    count_numbers<decltype(detail::flatten(std::declval<Key>()))>;

/// Records of type `T`, in the order of the numbers that `Key` extracts from each. Stable.
template <class T, class Key>
class extracted_key_order final : public record_order, private record_keys {
public:
  explicit extracted_key_order(Key key)
      : record_order({.layout = {sizeof(T)},
                      .sorts = sizeof(T) >= 4 && sizeof(T) <= most_dealt_bytes
                                   ? in_place::up_to_the_workspace
                                   : in_place::never}),
        record_keys(sizeof(T), fields.size()), key_(std::move(key)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    auto by_ranks = [this](const T& x, const T& y) { return ranks_of(x) < ranks_of(y); };
    return compare_records<T>(by_ranks, a, b);
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    return sort_by_keys(*this, slices, out, workspace);
  }

  void sort_in_place(std::span<char> records, std::span<char> workspace) const override {
    sort_by_keys_in_place(*this, records, workspace);
  }

  [[nodiscard]] std::size_t chunk_bytes(std::string_view /*load*/,
                                        std::size_t workspace_bytes) const override {
    return key_sort_capacity(sizeof(T), workspace_bytes);
  }

private:
  using key_type = std::remove_cvref_t<std::invoke_result_t<Key&, const T&>>;
  static constexpr auto fields = std::make_index_sequence<numbers_in<key_type>>();

  template <class Number> static std::uint64_t rank_of(Number number) {
    // In a tuple, as under its `<`, -0 and +0 leave the order to the next number.
    if constexpr (std::floating_point<Number> && !plain_number<key_type>) {
      if (std::fpclassify(number) == FP_ZERO) number = 0;
    }
    return number_key(number_type_of<Number>, reinterpret_cast<const char*>(&number));
  }

  [[nodiscard]] auto ranks_of(const T& record) const {
    return std::apply([](auto... numbers) { return std::array{rank_of(numbers)...}; },
                      detail::flatten(key_(record)));
  }

  void read(std::size_t field, const char* records, std::span<std::uint64_t> ranks) const override {
    read_one_of(fields, field, records, ranks);
  }

  template <std::size_t... Field>
  void read_one_of(std::index_sequence<Field...> /*all*/, std::size_t field, const char* records,
                   std::span<std::uint64_t> ranks) const {
    ((Field == field ? read_field<Field>(records, ranks) : void()), ...);
  }

  template <std::size_t Field>
  void read_field(const char* records, std::span<std::uint64_t> ranks) const {
    read_each(records, sizeof(T), ranks, [this](const char* record) {
      return rank_of(std::get<Field>(detail::flatten(key_(*reinterpret_cast<const T*>(record)))));
    });
  }

  mutable Key key_;
};

} // namespace squaresort::detail
