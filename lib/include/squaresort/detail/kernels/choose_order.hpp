#pragma once

#include <squaresort/detail/kernels/key_order.hpp>

#include <functional>

namespace squaresort {
namespace detail {

using shared_order = std::shared_ptr<const core::order>;

/// Whether a type survives being moved as bytes. That cannot be proved, so this refuses the types
/// that look like owners: those with both their own destructor and their own assignment.
template <class T>
struct is_plain_record : flag<!std::is_polymorphic<T>::value && alignof(T) <= 64 &&
                              (std::is_trivially_destructible<T>::value ||
                               std::is_trivially_copy_assignable<T>::value)> {};

template <class T> void require_plain_record() {
  static_assert(
      is_plain_record<T>::value,
      "squaresort stores records on disk as plain bytes: the type must not own memory or "
      "other resources (as std::string does), have virtual functions, or be aligned beyond 64");
}

template <class Function, class... Arguments>
auto can_call(int /*preferred*/)
    -> decltype(void(std::declval<Function&>()(std::declval<Arguments>()...)), std::true_type());
template <class Function, class... Arguments> std::false_type can_call(long /*otherwise*/);

/// 1 for the standard ascending comparators of `T`, -1 for the descending ones, and else 0.
template <class T, class Compare> struct direction_of : std::integral_constant<int, 0> {};
template <class T> struct direction_of<T, default_less> : std::integral_constant<int, 1> {};
template <class T> struct direction_of<T, std::less<T>> : std::integral_constant<int, 1> {};
template <class T> struct direction_of<T, std::greater<T>> : std::integral_constant<int, -1> {};
#if __cplusplus >= 201402L
template <class T> struct direction_of<T, std::greater<>> : std::integral_constant<int, -1> {};
#endif
#if SQUARESORT_CXX20
template <class T> struct direction_of<T, std::ranges::less> : std::integral_constant<int, 1> {};
template <class T>
struct direction_of<T, std::ranges::greater> : std::integral_constant<int, -1> {};
#endif

/// Bare numbers under one of those.
template <class T, class Compare> struct bare_number_order : core::order {
  explicit bare_number_order(const Compare& /*compare*/) : core::order() {
    kind = core::order_kind::numbers;
    record_bytes = sizeof(T);
    number = number_kind_of<T>();
    descending = direction_of<T, Compare>::value < 0;
  }
};

/// The fastest order for records of type `T` under `compare`.
template <class T, bool Stable, class Compare> shared_order order_for_comparator(Compare compare) {
  require_plain_record<T>();
  static_assert(decltype(can_call<Compare, const T&, const T&>(0))::value,
                "squaresort needs a comparator that can be called with two const records");
  // The vector kernel puts -0 before +0, which a stable sort must leave as they came.
  using chosen = either<is_plain_number<T>::value && direction_of<T, Compare>::value != 0 &&
                            !(Stable && std::is_floating_point<T>::value),
                        bare_number_order<T, Compare>, comparator_order<T, Compare, Stable>>;
  return std::make_shared<chosen>(std::move(compare));
}

template <class T, class Key> struct less_by_key {
  Key key;

  bool operator()(const T& a, const T& b) { return static_cast<bool>(key(a) < key(b)); }
};

template <class T, bool Stable, class Key>
shared_order order_for_key(Key key, std::true_type /*of numbers*/) {
  return std::make_shared<key_order<T, Key>>(std::move(key));
}

template <class T, bool Stable, class Key>
shared_order order_for_key(Key key, std::false_type /*of numbers*/) {
  return order_for_comparator<T, Stable>(less_by_key<T, Key>{std::move(key)});
}

/// The same for the order of `key(record)`.
template <class T, bool Stable, class Key> shared_order order_for_key(Key key) {
  require_plain_record<T>();
  static_assert(decltype(can_call<Key, const T&>(0))::value,
                "squaresort::ksort needs a key extractor that can be called with a const record");
  return order_for_key<T, Stable>(std::move(key), flag<(numbers_from<T, Key>::count > 0)>());
}

} // namespace detail
} // namespace squaresort
