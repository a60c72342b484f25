#pragma once

// What differs between the standards, and the standard libraries, that a host may be built with.

// A compiler goes on after #error, and buries it under hundreds more, but it stops at a missing
// file.
#if __cplusplus < 201103L
#include "squaresort needs C++11 or later: compile with -std=c++11"
#endif

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>

#if __cplusplus >= 202002L
#include <version>
#endif
#if __cplusplus >= 202002L && defined(__cpp_lib_jthread)
#define SQUARESORT_CXX20 1
#include <filesystem>
#include <stop_token>
#include <string_view>
#else
#define SQUARESORT_CXX20 0
#endif

// The core is C++20 on the usual libstdc++, and uses the public types too. Where the host lays one
// out in another way, these tags give it another symbol, so the linker cannot mix the two.
#if defined(_GLIBCXX_DEBUG) || (defined(__GLIBCXX__) && !_GLIBCXX_USE_CXX11_ABI)
#define SQUARESORT_BY_LIBRARY __attribute__((abi_tag("other_library")))
#elif defined(_LIBCPP_VERSION)
#define SQUARESORT_BY_LIBRARY __attribute__((abi_tag("libcxx")))
#else
#define SQUARESORT_BY_LIBRARY
#endif
#if SQUARESORT_CXX20
#define SQUARESORT_BY_STANDARD SQUARESORT_BY_LIBRARY
#define SQUARESORT_CONSTEXPR20 constexpr
#else
#define SQUARESORT_BY_STANDARD __attribute__((abi_tag("before_cxx20")))
#define SQUARESORT_CONSTEXPR20 inline
#endif

#define SQUARESORT_RARELY(condition) __builtin_expect(static_cast<bool>(condition), false)

namespace squaresort {
namespace detail {

#if SQUARESORT_CXX20
using path_name = std::filesystem::path;
using literal_text = std::string_view;
#else
using path_name = std::string;
using literal_text = std::string;
#endif

#if __cplusplus >= 201402L
using default_less = std::less<>;
#else
struct default_less {
  template <class A, class B> bool operator()(const A& a, const B& b) const { return a < b; }
};
#endif

template <bool Value> using flag = std::integral_constant<bool, Value>;
template <std::size_t Value> using constant = std::integral_constant<std::size_t, Value>;
template <bool Condition, class T = void>
using only_if = typename std::enable_if<Condition, T>::type;
template <bool Condition, class A, class B>
using either = typename std::conditional<Condition, A, B>::type;
template <class T> using plain = typename std::decay<T>::type;

template <class...> struct make_void {
  using type = void;
};
/// `void` if the types are well formed.
template <class... Types> using if_valid = typename make_void<Types...>::type;

} // namespace detail
} // namespace squaresort
