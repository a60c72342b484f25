#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <squaresort/error.hpp>
#include <squaresort/scratch_disk.hpp>

namespace squaresort {

/// Something that a user should know, but that cannot change the result.
struct warning {
  std::string message;
  std::vector<setting> about{};
};

/// Which files to sort, merge, check or plan for, and how. A member has the name and the meaning of
/// the program's long flag (docs/reference/command-line.md). Memory and threads are in `options`.
struct file_job {
  /// Read as one sequence. "-" is standard input.
  std::vector<std::string> inputs{};
  /// "-" is standard output. An output may be one of the inputs.
  std::vector<std::string> outputs{};

  /// As in "csv", "lines", "u64" or "record:24". The inputs' suffixes can say "csv", "tsv",
  /// "jsonl", "lines", "parquet" or "npy".
  std::string format{};
  std::vector<std::string> keys{}; ///< As in "amount:num:desc", "2,2n" or "8:u32:desc".
  bool reverse = false;
  bool stable = false;
  bool unique = false;

  // For lines.
  std::optional<char> field_separator{};
  bool numeric_sort = false;
  bool general_numeric_sort = false;
  bool ignore_leading_blanks = false;
  bool ignore_case = false;
  bool zero_terminated = false;
  std::uint64_t header = 0;

  /// Take the inputs' bytes as `format` says, even if they are evidently a compressed file or
  /// another container. A byte-order mark is then part of its line, and the job is `lenient`.
  bool as_is = false;

  /// Without any: those of `options::disks`, or else the checkpoint's folder, $TMPDIR, the output's
  /// folder or /var/tmp.
  std::vector<scratch_disk> disks{};
  squaresort::disk_type disk_type =
      squaresort::disk_type::automatic; ///< For disks that do not say.
  std::string checkpoint{}; ///< A folder in which to save progress. The same job then resumes.
  std::string stats{};      ///< A file for the report, as JSON.
  /// The budget also covers code, stacks and heap, as it should where the sort is all that a
  /// process does.
  bool whole_process = false;

  std::vector<std::string>
      against{}; ///< For `check_files`: files that should hold the same records.
  std::optional<std::uint64_t> size{}; ///< For `plan_files`: bytes of input, in place of `inputs`.

  // These are called on the calling thread. Their exceptions pass through.
  std::function<void(const warning&)> on_warning{};
  /// An unfinished file, or a folder of them, is about to get this name. The job deletes it after a
  /// failure; a signal handler may too, the latest first. An empty path takes all of that back,
  /// since the files are about to take their places.
  std::function<void(const std::string& path)> on_temporary_file{};
  /// An output that is a pipe, terminal or device has been opened, and writing is about to begin.
  std::function<void(int descriptor)> on_output_stream{};
  /// The output is in place, and the checkpoint is about to go. Running the job again after this
  /// would sort again, so a program may want to hold back signals until it has reported success.
  std::function<void()> on_done{};

  /// For lines and tables: the leading lines that begin with this are header.
  std::string header_prefix{};
  // For tables, which also take `field_separator` and `header`.
  bool no_header = false;
  std::optional<char> decimal{};
  std::string date_format{};

  std::string input_compression = "auto";  ///< Or "none", or a codec's name.
  std::string output_compression = "auto"; ///< The same, and ":LEVEL" may follow.

  // More orders for lines. The random one follows `random_source`, or else `options::seed`.
  bool version_sort = false;
  bool human_numeric_sort = false;
  bool month_sort = false;
  bool dictionary_order = false;
  bool ignore_nonprinting = false;
  bool random_sort = false;
  std::string random_source{}; ///< A file whose first 16 bytes give the order that GNU sort's does.

  std::optional<std::uint64_t> limit{}; ///< Only so many records of the result are written.
  /// A line that is too long for the budget gets the memory that it needs, and is not refused.
  bool any_line_length = false;
  /// For `check_files`: end at the first disorder, and make no checksum.
  bool only_order = false;

  // More for tables.
  std::vector<std::string> null{}; ///< Further spellings of a missing cell.
  std::string quote{};             ///< One byte, or "none".
  std::optional<char> escape{};
  bool separated_by_blanks = false; ///< The program's `-t blanks`.
  /// In place of `date_format`: one for each `date` key, in their order.
  std::vector<std::string> date_formats{};

  std::string locale{}; ///< For lines, and keys of the type `collate`.

  /// The first so many keys make a group for `unique` and `count`, and no part begins within one.
  std::size_t group = 0;
  bool count = false;   ///< As `unique`, and each record tells the size of its group.
  bool shuffle = false; ///< A random order, which depends on the input and `options::seed` alone.
  /// Unless 0: the most that a part may have. "{}" in the outputs becomes its number.
  std::uint64_t part_size = 0;
  /// Files that already match the pattern of such parts are removed, once the new ones are whole.
  bool overwrite = false;
  /// Lines that the locale holds equal make one group, as in GNU sort, though their bytes differ.
  bool groups_by_locale = false;
  /// Rows and headers that contradict the start of the input are sorted, and do not stop the job.
  bool lenient = false;
};

} // namespace squaresort
