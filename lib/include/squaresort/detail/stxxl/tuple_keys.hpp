#pragma once

#include <squaresort/detail/kernels/key_order.hpp>
#include <squaresort/detail/stxxl/version.hpp>

#if !SQUARESORT_ON_FOXXLL // That one has `std::tuple` in their place.
namespace squaresort {
namespace detail {

template <class Key, class = void> struct has_less : std::false_type {};
template <class Key>
struct has_less<Key, if_valid<decltype(std::declval<const Key&>() < std::declval<const Key&>())>>
    : std::true_type {};

template <class Part> constexpr std::size_t one_if_used() {
  return std::is_same<Part, stxxl::Plug>::value ? 0 : 1;
}

/// STXXL's tuples go by their members, unless the user has written a `<` for them.
template <class A, class B, class C, class D, class E, class F>
struct key_parts<stxxl::tuple<A, B, C, D, E, F>,
                 only_if<!has_less<stxxl::tuple<A, B, C, D, E, F>>::value>> {
  using key = stxxl::tuple<A, B, C, D, E, F>;
  static constexpr std::size_t count = 1 + one_if_used<B>() + one_if_used<C>() + one_if_used<D>() +
                                       one_if_used<E>() + one_if_used<F>();

  static const A& get(const key& whole, constant<0> /*which*/) { return whole.first; }
  static const B& get(const key& whole, constant<1> /*which*/) { return whole.second; }
  static const C& get(const key& whole, constant<2> /*which*/) { return whole.third; }
  static const D& get(const key& whole, constant<3> /*which*/) { return whole.fourth; }
  static const E& get(const key& whole, constant<4> /*which*/) { return whole.fifth; }
  static const F& get(const key& whole, constant<5> /*which*/) { return whole.sixth; }
};

} // namespace detail
} // namespace squaresort
#endif
