#pragma once

#include <squaresort/detail/standard.hpp>
#include <squaresort/scratch_disk.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace squaresort {
namespace detail {

class system_calls;
struct serial_meter;

/// What these headers, the programs, tests and benchmarks change beneath one sort.
struct environment {
  system_calls* calls = nullptr; ///< Null for the real ones. They must outlive the sort.
  bool checksums = true;         ///< Of scratch pages.
  serial_meter* meter = nullptr;
  /// What the disks deliver, as far as packing scratch goes. 0 has it measured.
  double scratch_bytes_per_second = 0;
  /// How many threads may be in the comparator or key extractor at once. 0 for all.
  unsigned comparing_threads = 0;
  /// If not, parts of a given size are one entry in the report that is returned, to save memory.
  bool lists_numbered_parts = true;
};

} // namespace detail

/// The geometry of the recursion. See docs/internals/algorithm.md.
enum class shape {
  automatic,          ///< Columns and buckets fitted to memory: the fast one.
  fitted = automatic, ///< Another name for it.
  square,             ///< The paper's: sqrt(n) columns, random pivots, the transpose on disk.
};

/// How far a sort has come. Each pass over the data counts its bytes once.
struct SQUARESORT_BY_STANDARD progress {
  /// One of the names in `report::phases`: a view of text that outlives the sort or, before C++20,
  /// a string.
  detail::literal_text phase;
  std::uint64_t bytes_done = 0;
  std::uint64_t bytes_total = 0; ///< 0 while the size of the input is unknown.
};

struct SQUARESORT_BY_STANDARD options {
  /// The budget in bytes, at least 1 MiB. 0 is a quarter of what the process may use.
  std::size_t memory = 0;
  /// 0 is every CPU that the process may use. With 1, only the calling thread compares.
  unsigned threads = 0;
  squaresort::shape shape = squaresort::shape::automatic;
  /// Seeds the random pivots of `shape::square`, and the random order of lines.
  std::uint64_t seed = 0;
  /// Called on the calling thread after each column and bucket. Its exceptions pass through.
  std::function<void(const squaresort::progress&)> progress{};
#if SQUARESORT_CXX20
  std::stop_token stop_token{};
#endif
  /// The unit in which scratch is striped over disks: a multiple of 4096, or 0 to have it chosen.
  std::size_t block_size = 0;
  /// Pack or compress scratch data where that pays.
  bool compress = true;
  /// Guess which fields a comparator looks at, sort by those, and let the comparator verify.
  bool guess_keys = true;
  /// Folders for scratch, in place of STXXL's disks. A sorter that has them leaves STXXL alone.
  std::vector<scratch_disk> disks{};

  /// Internal; leave it as it is.
  detail::environment environment{};
};

} // namespace squaresort
