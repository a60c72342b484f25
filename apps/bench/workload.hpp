#pragma once

#include "bench/simulated_array.hpp"
#include "common/generator.hpp"
#include "common/resources.hpp"
#include "formats/sniff/compression.hpp"
#include "job/check/tally.hpp"

#include <functional>

namespace squaresort::bench {

/// Simulated disks.
struct array_setup {
  /// What they hold beside scratch.
  enum class files : std::uint8_t {
    apart,      ///< Nothing: the input and the output each have another such disk.
    elsewhere,  ///< Nothing: the input and the output are on the real disk.
    one_output, ///< Each has an input, and the first has the output.
    spread,     ///< Each has an input and a part.
  };

  double bytes_per_second = 0; ///< 0 for no simulation.
  std::size_t copies = 1;      ///< Each configured disk counts as this many.
  files layout = files::apart;
  double seek_seconds = 0;
  double last_disk_speed = 1; ///< Beside the others.
  bool is_one_mount = false;  ///< All files show one device number.
};

/// A shell script that sorts $INPUT to $OUTPUT.
struct outside_command {
  static constexpr int declined_status = 77; ///< As in Automake's tests.

  std::string name;
  std::string script;
};

/// One comparison: the same data, disks, memory and threads for every contender.
struct workload {
  std::vector<std::string> format_words; ///< `--format` and the order flags.
  std::uint64_t size = 0;
  std::size_t memory = 0;
  std::string distribution = "uniform";
  std::string style = "csv";
  bool opaque = false; ///< Give the library a comparator, and not the key.
  bool avx2 = false;   ///< Keep Highway from using AVX-512.

  array_setup array{};
  unsigned threads = 0;          ///< If not as many as the flags say.
  std::string structure{};       ///< One of `structure_names`, if the records are such C++ structs.
  bool on_files = false;         ///< Even if the format could be sorted in a vector.
  std::string codec{};           ///< Of the input and the output, if they are compressed.
  std::size_t sorted_inputs = 0; ///< If not 0, the work is to merge so many files.
  std::optional<std::uint64_t> limit{};
  std::vector<outside_command> commands{};
  std::vector<std::string> only{}; ///< The ids of the contenders to run.
  std::string label{};             ///< In a user's words, if it is for the suite's chart.

  [[nodiscard]] cli::data_format format() const;
  /// What `codec` names. Throws `usage_error`.
  [[nodiscard]] detail::codec_choice compression() const;
  [[nodiscard]] std::string title() const;
  /// The time that the simulated disks need without seeks, if every one is always busy.
  [[nodiscard]] std::optional<double> ideal_seconds() const;
};

/// What one run of one contender came to. Plain bytes, since it crosses from a child process.
struct measurement {
  double seconds = 0;
  double cpu_seconds = 0;
  std::uint64_t bytes_moved = 0;
  std::uint64_t peak_rss_bytes = 0;
  /// The CPU time of what only one thread can do: the calling thread on its own, the workers' lock,
  /// committing pieces, and submitting writes. Zeros for a peer.
  std::array<double, 4> serial_seconds{};
  bool correct = false;
  bool declined = false; ///< The contender does not do such work.
};

/// What a contender works with, in its own process.
struct trial {
  trial(const workload& wanted, cli::resources given);

  /// Makes the simulated disks, if the workload has any.
  void start_simulation();
  /// Times a step, and counts what the process and its children do meanwhile.
  void measure(const std::function<void()>& timed);

  const workload& work;
  cli::resources settings;
  cli::data_format format;
  cli::generator data;
  std::vector<scratch_disk> disks;
  std::vector<std::filesystem::path> input_folders;  ///< One for each file.
  std::vector<std::filesystem::path> output_folders; ///< One for each part.
  std::unique_ptr<simulated_array> simulation; ///< What `settings` has beneath it, if anything.
  detail::serial_meter meter;
  measurement result;
};

struct contender {
  enum class role : std::uint8_t { ours, peer, floor };

  std::string id; ///< For `--only`.
  std::string name;
  role side;
  /// Settings to try, each once; the fastest is then repeated.
  std::vector<std::function<void(trial&)>> variants;
};

/// Those that apply to a workload. The first is our fitted shape.
std::vector<contender> contenders_for(const workload& work);

// Each adds those of one kind, if they apply.
void add_number_contenders(const workload& work, std::vector<contender>& contenders);
void add_record_contenders(const workload& work, std::vector<contender>& contenders);
void add_struct_contenders(const workload& work, std::vector<contender>& contenders);
void add_file_contenders(const workload& work, std::vector<contender>& contenders);
void add_array_peers(const workload& work, std::vector<contender>& contenders);
contender io_floor();
contender file_floor();
/// Copies the input, and then the copy. For one input and one output.
contender plain_copies();

/// The structs and comparators of typical STXXL programs.
std::vector<std::string> structure_names();
/// Makes `work` sort one of them. Throws `usage_error` for an unknown name.
void choose_structure(workload& work, const std::string& name);

std::vector<std::string> suite_groups();
/// One workload for each kind of record, distribution and resource that we track, from the groups
/// that are `wanted`. Throws `usage_error` for an unknown one.
std::vector<workload> standard_suite(const std::vector<std::string>& wanted, std::uint64_t size,
                                     std::size_t memory);

/// The names of the workloads on disk arrays and many cores.
std::vector<std::string> array_names();
/// One of them, with sizes in proportion to `size`. Throws `usage_error` for an unknown name.
workload array_workload(const std::string& name, std::uint64_t size);

} // namespace squaresort::bench
