#pragma once

#include <squaresort/options.hpp>

#include <cstddef>
#include <cstdint>

/// The boundary between these headers, which the host compiles with its own compiler, standard and
/// STXXL, and the core, which is compiled once and knows none of them.
///
/// Only plain structs and pointers to functions cross it. No exception does: a call that can fail
/// returns a `failure`, or null. Whatever a call is given need only last for that call, unless its
/// comment says more.
namespace squaresort {
namespace detail {

enum class number_kind : std::uint8_t { unsigned_integer, signed_integer, floating_point };

/// What a comparator says of a record and the next.
enum class neighbours : std::uint8_t { in_order, inverted, equal };

/// Moving without branches only pays if the comparator has none of its own. If it has, they are
/// mispredicted anyway, and it is better to make them easier to predict.
enum class branches : std::uint8_t { avoided, taken };

namespace core {

template <class T> struct list {
  T* data;
  std::size_t size;

  T* begin() const { return data; }
  T* end() const { return data + size; }
};

// Failures

enum class failure_kind { usage, io, cancelled, out_of_memory, internal, of_the_host };

struct named_setting {
  const char* name;
  const char* value;
};

/// An exception that was caught on one side, to be thrown again on the other. Whoever receives one
/// calls `release`.
struct failure {
  failure_kind kind;
  const char* message; ///< Without the words for `error_number`.
  int error_number;
  list<const named_setting> about;
  /// For `of_the_host`: throws the exception, whose type only the host knows.
  void (*rethrow)(const failure&);
  /// Where the core hands back a failure of the host: that one.
  const failure* cause;
  void (*release)(failure*);
};

// Orders

enum class order_kind { numbers, keys, comparator };

/// An order of records of one size. Its functions run on several threads at once.
struct order {
  order_kind kind;
  std::size_t record_bytes;

  // For bare numbers, which the core sorts by itself.
  number_kind number;
  bool descending;

  /// For keys and comparators. The records may lie at any multiple of 8.
  failure* (*less)(const order&, const char* a, const char* b, bool& result);

  // For keys that are a series of numbers. A rank is an unsigned integer in the number's order.
  std::size_t num_fields;
  failure* (*read_ranks)(const order&, std::size_t field, const char* records,
                         list<std::uint64_t> ranks);

  // For comparators.
  bool stable;
  /// Compares `found.size + 1` records. Only a stable order tells `equal` from `in_order`.
  failure* (*compare_neighbours)(const order&, const char* records, list<neighbours> found);
  /// Sorts all `slices` into `out`, stably. `workspace` has twice their size.
  failure* (*merge_sort)(const order&, list<const list<const char>> slices, bool presorted,
                         char* out, char* workspace);
  /// Null where records must keep their order, or are too large to be moved often.
  failure* (*quick_sort)(const order&, list<char> records, branches style);
};

// Options and reports

struct disk {
  const char* path;
  std::uint64_t cap_bytes;
  disk_type type;
};

/// `squaresort::options`.
struct settings {
  std::size_t memory;
  unsigned threads;
  squaresort::shape shape;
  std::uint64_t seed;
  std::size_t block_size;
  bool compress;
  bool guess_keys;
  list<const disk> disks;
  const detail::environment* environment;

  // Each of these may be null. They are given `context`.
  const void* context;
  failure* (*progress)(const void* context, list<const char> phase, std::uint64_t bytes_done,
                       std::uint64_t bytes_total);
  /// Has any thread call `stop(argument)` upon a stop request, until `unwatch(watch)` returns.
  failure* (*watch_for_stop)(const void* context, void (*stop)(void*), void* argument,
                             void*& watch);
  void (*unwatch)(void* watch);
};

/// `squaresort::report`, as far as vectors and sorters fill it.
struct figures {
  struct phase {
    const char* name;
    double seconds;
  };
  struct disk {
    const char* path;
    std::uint64_t bytes_read, bytes_written;
  };
  struct device {
    const char* path;
    std::uint64_t scratch_bytes;
    double busy_seconds;
  };

  std::uint64_t records, input_bytes, bytes_read, bytes_written, columns, buckets,
      peak_scratch_bytes;
  double seconds;
  unsigned levels;
  list<const phase> phases;
  list<const disk> disks;
  list<const device> devices;
  const char* limiting_device;
  const char* kernel;
};

/// Takes a result that holds text, and copies what it wants to keep.
template <class Result> struct receiver {
  void* context;
  failure* (*take)(void* context, const Result&);
};

// The host's disks

/// Where a stretch of one of the host's files begins.
struct region {
  void* storage;
  std::uint64_t offset;
};

struct host_file {
  const char* backend;
  bool plain;     ///< One of STXXL's own classes for a single file, and not derived from it.
  int descriptor; ///< Only lent; -1 if requests have to go through `host::transfer`.
};

/// A file that the core has made for the host's block manager.
struct new_disk {
  core::disk spec;
  /// Opens a file in memory. The block manager locks each file that it opens, which Lustre's
  /// `noflock` refuses, and takes no notice of what alignment direct I/O needs. So it opens this
  /// one.
  const char* stand_in;
  int descriptor;           ///< The host takes it, and leaves the stand-in's in its place.
  std::uint64_t room_bytes; ///< What the file could come to hold.
};

/// The host's block manager. It lasts as long as the process. The core makes one call at a time,
/// but for `transfer` and `count`.
struct host {
  /// Also sees to it that `end_host` is called before the block manager is destroyed. Fails if it
  /// has been.
  failure* (*start)(std::size_t& num_disks);
  /// `spec.type` is automatic unless the host knows it.
  failure* (*describe_disk)(std::size_t number, disk& spec, void*& storage);
  host_file (*describe_file)(void* storage);

  // Sizes are powers of two, up to 1 GiB. Blocks can be split and joined at will.
  /// At least a page. Gives no storage if the disk is full.
  failure* (*new_block)(std::size_t disk_number, std::uint64_t num_bytes, region& block);
  failure* (*delete_block)(region block, std::uint64_t num_bytes);

  failure* (*transfer)(region place, bool writing, list<char> data);
  /// Calls `request(argument)`, and counts it in the host's statistics.
  void (*count)(void* storage, bool writing, std::size_t num_bytes, void (*request)(void*),
                void* argument);

  // Both are null if this host cannot be given disks.
  bool (*has_disks)();
  failure* (*add_disks)(list<new_disk> disks);

  bool ended; ///< The core's own.
};

/// The process is exiting. Waits for the requests that are under way. Later ones fail, unless this
/// thread calls the core again and `start` still succeeds.
void end_host(host& ending) noexcept;

// Vectors

/// A range of the host's vector. Blocks count from the range's first.
struct vector_range {
  std::size_t block_bytes;
  std::size_t payload_bytes; ///< Of a block; the rest is filler.
  std::size_t before_bytes;  ///< In the first block, before the range.
  std::uint64_t size;        ///< In bytes. If it is 0, no other member counts.
  std::size_t after_bytes;   ///< Of the vector's records in the last block, after the range.
  bool managed;              ///< Otherwise it is mapped on a file.

  /// Writes the vector's dirty pages and empties its cache.
  failure* (*flush)(const vector_range&);
  region (*block)(const vector_range&, std::size_t number);
  /// Makes the vector read this block from that place.
  void (*replace)(const vector_range&, std::size_t number, region place);
};

failure* sort_vector(host& blocks, const vector_range& range, const order& records,
                     const settings& given, receiver<figures> result) noexcept;

// Sorters. After any failure, one refuses all but `destroy`.

struct sorter;

/// `records` and `given.context` must outlive the sorter. `blocks` may be null.
failure* make_sorter(host* blocks, const order& records, const settings& given,
                     sorter*& made) noexcept;
void destroy(sorter* made) noexcept;
/// Takes the records in the room that the last call gave, and gives new room.
failure* exchange(sorter& self, std::size_t used_bytes, list<char>& room) noexcept;
/// Takes the last records. No more may follow.
failure* finish(sorter& self, std::size_t used_bytes) noexcept;
/// Goes to the start of the result. `memory_bytes`, unless 0, lowers the budget for buckets.
failure* rewind(sorter& self, std::size_t memory_bytes) noexcept;
/// The next records, valid until the next call; none at the end.
failure* next(sorter& self, list<const char>& records) noexcept;
failure* summary(const sorter& self, receiver<figures> result) noexcept;

// The rest

/// Reads the config file at `path`, or the usual one if that is null. Its disks go to `blocks` if
/// that can take them, and else into the result.
failure* configure(host* blocks, const char* path, receiver<settings> result) noexcept;

/// Page-aligned memory straight from the kernel.
failure* map_memory(std::size_t num_bytes, char*& memory) noexcept;
void unmap_memory(char* memory, std::size_t num_bytes) noexcept;

} // namespace core
} // namespace detail
} // namespace squaresort
