#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <typeinfo>

#include <squaresort/detail/kernels/choose_order.hpp>
#include <squaresort/file_job.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>

namespace squaresort {

/// Sorting, merging, checking and planning for files. See docs/reference/cpp-files.md.
///
/// These functions print nothing, install no signal handler, and leave STXXL's configuration alone.
/// Several may run at once, each with its own disks. They throw `usage_error`, `io_error` or
/// `cancelled`, and then every old output is intact.

/// What `check_files` found.
struct check_result {
  /// What the files of `file_job::against` hold.
  struct original {
    std::uint64_t records = 0;
    std::string checksum;
    bool same_records = false;
    bool same_header = false; ///< And the same byte-order mark.
  };

  bool sorted = false; ///< With `file_job::unique`, a duplicate is a disorder too.
  std::uint64_t records = 0;
  std::uint64_t duplicates = 0;                ///< Records with the key of the one before.
  std::optional<std::uint64_t> first_disorder; ///< Counts records from 0, without headers.
  std::string checksum;                        ///< In hexadecimal. It does not depend on order.
  std::optional<original> against;
  /// `first_disorder` in words, as in "line 7", if there is a single input.
  std::string disorder_place{};
  std::string disorder_record{}; ///< Its bytes, with any line end.

  /// In order, and the same as the original if there is one.
  [[nodiscard]] bool passed() const {
    return sorted && (!against || (against->same_records && against->same_header));
  }
};

/// What `sort_files` would do with input in random order, before any compression.
struct plan_result {
  /// The parts add up to the budget.
  struct memory_use {
    std::uint64_t budget = 0;
    std::uint64_t data = 0;
    std::uint64_t workspaces = 0;
    std::uint64_t io = 0; ///< With the blocks and windows of codecs and parsers.
    std::uint64_t tables = 0;
    std::uint64_t program = 0;
  };

  struct disk {
    std::string path;
    bool spinning = false;
    std::uint64_t scratch_bytes = 0;
  };

  /// A drive, array or volume, and the bytes that it would move.
  struct device {
    std::string path; ///< Its mount point.
    std::uint64_t input_bytes = 0;
    std::uint64_t scratch_bytes = 0; ///< Read and written.
    std::uint64_t output_bytes = 0;
  };

  std::uint64_t input_bytes = 0;
  unsigned levels = 0;
  std::uint64_t columns = 0;
  std::uint64_t column_bytes = 0;
  std::uint64_t buckets = 0;
  std::uint64_t slice_bytes = 0;
  memory_use memory;
  unsigned threads = 0;
  std::uint64_t piece_bytes = 0;
  std::uint64_t block_bytes = 0;
  std::uint64_t scratch_bytes =
      0; ///< At the peak. If the disks' caps allow less, they add up to less.
  std::vector<disk> disks;
  std::uint64_t bytes_moved = 0;
  std::uint64_t memory_to_save_a_level = 0; ///< 0 if the sort is in memory already.
  std::uint64_t inputs_at_once = 1;         ///< How many devices are read at the same time.
  std::uint64_t parts_at_once = 1;
  std::vector<device> devices{};
  /// The path of the one that would take longest, if devices of a kind are equally fast.
  std::string limiting_device{};
  /// The start of compressed files and tables only suggests what their records come to.
  bool size_is_guessed = false;
};

report sort_files(const file_job& job, const options& settings = {});
/// The same for inputs that are each in order already. Equal keys keep the order of the inputs,
/// unless they are lines with a last resort. Throws `usage_error` at a record that is out of order.
report merge_files(const file_job& job, const options& settings = {});
/// Checks `job.inputs`. Of the settings it uses the threads, the seed and the stop token.
check_result check_files(const file_job& job, const options& settings = {});
/// Reads at most the start of each input, and writes nothing. It plans for a whole sort, whatever
/// `job.limit` is.
plan_result plan_files(const file_job& job, const options& settings = {});

/// Gives `job` the disks of a config file (docs/reference/config.md), and returns its other
/// settings.
options configure(file_job& job, const std::filesystem::path& path);

namespace detail {

/// Records of a C++ type.
struct typed_records {
  shared_order order;
  std::string names; ///< Of the type and the comparator, by which a checkpoint knows its job.
};

template <class T, class Compare>
typed_records describe_records(const file_job& job, Compare compare) {
  const auto order = [&](auto less) {
    // A resumed job must give the same bytes, whatever either process guessed.
    if (job.stable || job.unique || !job.checkpoint.empty())
      return order_for_comparator<T, true>(std::move(less));
    return order_for_comparator<T, false>(std::move(less));
  };
  return {job.reverse ? order([compare](const T& a, const T& b) mutable { return compare(b, a); })
                      : order(compare),
          std::string(typeid(T).name()) + " " + typeid(Compare).name()};
}

report sort_typed_files(const file_job& job, const typed_records& records, const options& settings);
report merge_typed_files(const file_job& job, const typed_records& records,
                         const options& settings);
check_result check_typed_files(const file_job& job, const typed_records& records,
                               const options& settings);

} // namespace detail

/// Sorts files that are arrays of `T`, by `compare`. `job.format` and `job.keys` stay empty.
template <class T, class Compare = std::less<>>
  requires(!std::is_same_v<Compare, options>)
report sort_files(const file_job& job, Compare compare = {}, const options& settings = {}) {
  return detail::sort_typed_files(job, detail::describe_records<T>(job, std::move(compare)),
                                  settings);
}

template <class T> report sort_files(const file_job& job, const options& settings) {
  return sort_files<T>(job, std::less<>(), settings);
}

template <class T, class Compare = std::less<>>
  requires(!std::is_same_v<Compare, options>)
report merge_files(file_job job, Compare compare = {}, const options& settings = {}) {
  job.stable = true;
  return detail::merge_typed_files(job, detail::describe_records<T>(job, std::move(compare)),
                                   settings);
}

template <class T> report merge_files(const file_job& job, const options& settings) {
  return merge_files<T>(job, std::less<>(), settings);
}

template <class T, class Compare = std::less<>>
  requires(!std::is_same_v<Compare, options>)
check_result check_files(const file_job& job, Compare compare = {}, const options& settings = {}) {
  return detail::check_typed_files(job, detail::describe_records<T>(job, std::move(compare)),
                                   settings);
}

template <class T> check_result check_files(const file_job& job, const options& settings) {
  return check_files<T>(job, std::less<>(), settings);
}

} // namespace squaresort
