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

/// Makes one of STXXL's singletons, unless it is there or has been destroyed.
template <class Singleton> void require_singleton() {
  if (reinterpret_cast<std::intptr_t>(Singleton::get_instance()) == -1)
    throw std::runtime_error("it has shut down, since the program is ending");
}

inline std::size_t start_stxxl() {
  require_singleton<block_layer::stats>();
  require_singleton<block_layer::block_manager>();
  require_singleton<block_layer::disk_queues>();
  // A sorter at namespace scope may outlive those. Exit handlers run in reverse, so this one comes
  // before theirs.
  static bool registered = false;
  const auto at_the_end = [] {
    core::end_host(*this_host());
    registered = false;
  };
  if (!registered) block_layer::register_exit_handler(at_the_end);
  registered = true;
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
