#pragma once

// The one switch between a host with STXXL and one without.

#include <squaresort/detail/core.hpp>

namespace squaresort {
namespace detail {

/// The `type` of the records of a `runs_creator` that has `push`, by its tag.
template <class Tag> struct pushed {};

/// The default of a template argument that we accept and ignore.
constexpr unsigned default_block_size = 2 * 1024 * 1024;

} // namespace detail
} // namespace squaresort

#ifndef SQUARESORT_NO_STXXL
#include <squaresort/detail/stxxl/adapter.hpp>
#else
namespace squaresort {
namespace detail {
inline namespace without_host {

struct default_allocation {};
template <unsigned BlockSize, class T> struct block_of;

inline core::host* this_host() { return nullptr; }
inline unsigned stxxl_threads() { return 1; }

} // namespace without_host
} // namespace detail
} // namespace squaresort
#endif

namespace squaresort {
namespace detail {

/// For a call with the arguments of STXXL's. Its comparator was written for STXXL, so it need not
/// be safe on more threads than that would use.
inline options like_stxxl(options settings) {
  settings.environment.comparing_threads = stxxl_threads();
  return settings;
}

} // namespace detail
} // namespace squaresort
