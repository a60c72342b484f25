#pragma once

// Finds the host's STXXL, and names its block layer `block_layer`. A missing file is the only error
// that stops a compiler at once.

#if defined(__has_include)
#if !__has_include(<stxxl/vector>)
#include "squaresort finds no STXXL: put yours on the include path, or define SQUARESORT_NO_STXXL"
#endif
#endif

#include <stxxl/vector>

#if defined(STXXL_MNG_BLOCK_MANAGER_HEADER)
#define SQUARESORT_ON_FOXXLL 0
#include <stxxl/bits/common/tuple.h>
#include <stxxl/bits/io/disk_queues.h>
#include <stxxl/io>
#elif defined(FOXXLL_MNG_BLOCK_MANAGER_HEADER)
#define SQUARESORT_ON_FOXXLL 1
#include <foxxll/io.hpp>
#include <foxxll/io/disk_queues.hpp>
#else
#include "squaresort needs STXXL 1.4.0 or later; with SQUARESORT_NO_STXXL the sorter works without"
#endif

/// Whether private_members.hpp knows this version.
#if STXXL_VERSION_MAJOR == 1 && STXXL_VERSION_MINOR == 4 &&                                        \
    (STXXL_VERSION_PATCH == 1 || STXXL_VERSION_PATCH == 99) && !defined(SQUARESORT_PUBLIC_STXXL)
#define SQUARESORT_KNOWN_STXXL 1
#else
#define SQUARESORT_KNOWN_STXXL 0
#endif

/// Whether it sorts in parallel mode. Its versions have different names for that.
#if defined(_OPENMP) &&                                                                            \
    (defined(_GLIBCXX_PARALLEL) || (defined(STXXL_PARALLEL) && STXXL_PARALLEL) ||                  \
     (defined(STXXL_PARALLEL_MODE_EXPLICIT) && STXXL_PARALLEL_MODE_EXPLICIT))
#define SQUARESORT_PARALLEL_STXXL 1
#include <omp.h>
#else
#define SQUARESORT_PARALLEL_STXXL 0
#endif

namespace squaresort {
namespace detail {

/// On how many threads STXXL would call a comparator, if the calling thread began a sort now.
inline unsigned stxxl_threads() {
#if SQUARESORT_PARALLEL_STXXL
  if (omp_get_active_level() < omp_get_max_active_levels())
    return static_cast<unsigned>(omp_get_max_threads());
#endif
  return 1;
}

#if SQUARESORT_ON_FOXXLL
namespace block_layer = ::foxxll;
using default_allocation = ::foxxll::default_alloc_strategy;
#else
namespace block_layer = ::stxxl;
using default_allocation = ::stxxl::RC;
#endif

template <unsigned BlockSize, class T> using block_of = block_layer::typed_block<BlockSize, T>;

} // namespace detail
} // namespace squaresort
