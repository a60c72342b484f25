#pragma once

#include <squaresort/detail/comparison_order.hpp>
#include <squaresort/detail/extracted_key_order.hpp>
#include <squaresort/detail/number_order.hpp>

#include <functional>

namespace squaresort::detail {

/// Whether a type survives being moved as bytes. That cannot be proved, so this refuses the types
/// that look like owners: those with both their own destructor and their own assignment.
template <class T>
concept plain_record =
    !std::is_polymorphic_v<T> && alignof(T) <= 64 &&
    (std::is_trivially_destructible_v<T> || std::is_trivially_copy_assignable_v<T>);

template <class T> constexpr void require_plain_record() {
  static_assert(
      plain_record<T>,
      "squaresort stores records on disk as plain bytes: the type must not own memory or "
      "other resources (as std::string does), have virtual functions, or be aligned beyond 64");
}

template <class T, class... Types>
inline constexpr bool is_one_of = (std::is_same_v<T, Types> || ...);

/// The fastest order for records of type `T` under `compare` that makes no guess.
template <class T, bool Stable, class Compare>
std::unique_ptr<record_order> exact_order_for(Compare compare) {
  require_plain_record<T>();
  static_assert(std::is_invocable_v<Compare&, const T&, const T&>,
                "squaresort needs a comparator that can be called with two const records");
  constexpr bool ascending = is_one_of<Compare, std::less<T>, std::less<>, std::ranges::less>;
  constexpr bool descending =
      is_one_of<Compare, std::greater<T>, std::greater<>, std::ranges::greater>;
  // The vector kernel puts -0 before +0, which a stable sort must leave as they came.
  if constexpr (plain_number<T> && (ascending || descending) &&
                !(Stable && std::floating_point<T>)) {
    return make_number_order(number_type_of<T>, descending);
  } else {
    return std::make_unique<comparison_order<T, Compare, Stable>>(std::move(compare));
  }
}

/// The fastest of all.
template <class T, bool Stable, class Compare>
std::unique_ptr<record_order> order_for_comparator(Compare compare, bool guess_keys = true) {
  std::unique_ptr<record_order> order = exact_order_for<T, Stable>(std::move(compare));
  return guess_keys ? with_guessing(std::move(order)) : std::move(order);
}

/// The same for the order of `key(record)`.
template <class T, bool Stable, class Key>
std::unique_ptr<record_order> order_for_key(Key key, bool guess_keys) {
  require_plain_record<T>();
  static_assert(std::is_invocable_v<Key&, const T&>,
                "squaresort::ksort needs a key extractor that can be called with a const record");
  if constexpr (numbers_in<std::invoke_result_t<Key&, const T&>> > 0) {
    return std::make_unique<extracted_key_order<T, Key>>(std::move(key));
  } else {
    return order_for_comparator<T, Stable>(
        [key](const T& a, const T& b) mutable { return key(a) < key(b); }, guess_keys);
  }
}

} // namespace squaresort::detail
