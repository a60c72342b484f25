#pragma once

#include "common/generator.hpp"
#include "common/resources.hpp"
#include "io/system_calls.hpp"
#include "job/tally.hpp"

#include <functional>

namespace squaresort::bench {

/// One comparison: the same data, disks, memory and threads for every contender.
struct workload {
  std::vector<std::string> format_words; ///< `--format` and the order flags.
  std::uint64_t size = 0;
  std::size_t memory = 0;
  std::string distribution = "uniform";
  std::string style = "csv";
  bool opaque = false; ///< Give the library a comparator, and not the key.
  bool avx2 = false;   ///< Keep Highway from using AVX-512.

  std::uint64_t disk_rate =
      0; ///< Bytes a second to which each scratch disk is held; 0 for no limit.
  std::size_t disk_copies = 1; ///< Each configured disk counts as this many.
  std::string structure{};     ///< One of `structure_names`, if the records are such C++ structs.
  std::vector<std::string> only{}; ///< The ids of the contenders to run.

  [[nodiscard]] cli::data_format format() const;
  [[nodiscard]] std::string title() const;
};

/// What one run of one contender came to. Plain bytes, since it crosses from a child process.
struct measurement {
  double seconds = 0;
  double cpu_seconds = 0;
  std::uint64_t bytes_moved = 0;
  std::uint64_t peak_rss_bytes = 0;
  bool correct = false;
};

/// What a contender works with, in its own process.
struct trial {
  trial(const workload& wanted, cli::resources given);

  /// Times a step, and counts what the process and its children do meanwhile.
  void measure(const std::function<void()>& timed);

  const workload& work;
  cli::resources settings;
  cli::data_format format;
  cli::generator data;
  std::vector<scratch_disk> disks;
  std::unique_ptr<detail::system_calls>
      simulation; ///< What `settings` has beneath it, if anything.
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
contender io_floor();

/// The structs and comparators of typical STXXL programs.
std::vector<std::string> structure_names();
/// Makes `work` sort one of them. Throws `usage_error` for an unknown name.
void choose_structure(workload& work, const std::string& name);

/// One workload for each kind of record, distribution and resource that we track.
std::vector<workload> standard_suite(std::uint64_t size, std::size_t memory);

} // namespace squaresort::bench
