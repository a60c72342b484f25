#pragma once

// Gives the core the block manager of whichever STXXL the host is compiled with.

#include <squaresort/detail/stxxl/public_calls.hpp>
#if SQUARESORT_KNOWN_STXXL
#include <squaresort/detail/stxxl/fast_path.hpp>
#endif

namespace stxxl {
namespace stream {
template <class> struct use_push;
template <class> struct from_sorted_sequences;
} // namespace stream
} // namespace stxxl

namespace squaresort {
namespace detail {

template <class T> struct pushed<stxxl::stream::use_push<T>> {
  using type = T;
};
template <class T> struct pushed<stxxl::stream::from_sorted_sequences<T>> {
  using type = T;
};

inline core::host* this_host();

inline std::size_t start_stxxl() {
  block_layer::stats::get_instance();
  public_calls::manager();
  // A sorter at namespace scope may outlive STXXL's singletons. Exit handlers run in reverse, so
  // this one comes before theirs.
  static const int registered =
      block_layer::register_exit_handler([] { core::end_host(*this_host()); });
  static_cast<void>(registered);
  return public_calls::config().disks_number();
}

inline core::host make_host() {
  core::host made = public_calls::make_host();
  made.start = [](std::size_t& num_disks) { return guarded([&] { num_disks = start_stxxl(); }); };
#if SQUARESORT_KNOWN_STXXL
  fast_path::add_to(made);
#endif
  return made;
}

/// It does not start STXXL.
inline core::host* this_host() {
  static core::host host = make_host();
  return &host;
}

} // namespace detail
} // namespace squaresort
