#pragma once

#include "engine/columns/journal.hpp"
#include "job/input/input_sequence.hpp"
#include "job/output/output_sink.hpp"

namespace squaresort::detail {

/// All that a checkpoint knows. docs/internals/checkpoint-format.md describes its text.
struct manifest {
  static constexpr unsigned version = 4;

  struct input {
    std::string path;
    file_stamp stamp;
    input_progress read{};
  };
  struct part {
    std::string path;
    std::string partial_path;
    output_position written{};
    // Once the output is complete: the file that holds it, and how much of that has been read back.
    std::uint64_t inode = 0;
    file_stamp stamp{};
    crc_stretch verified{};
  };
  struct column {
    std::uint64_t raw_bytes = 0;
    std::uint64_t max_body_bytes = 0;
    std::uint64_t max_sample_bytes = 0;
    unsigned depth = 0;
    std::uint64_t origin = 0;
    stream_map data;
    stream_map index;
  };
  /// What version 1 left to be found in the job's files. See `finish_migration`.
  struct version_1 {
    std::uint64_t last_record_bytes = 0;
  };

  // The job and its files. Relative paths start at the checkpoint's folder.
  rule_set rules = rule_set::current;
  std::vector<setting> order;
  std::vector<input> inputs;
  std::vector<part> parts;
  std::vector<std::string> scratch_files;

  // The largest that it has run with.
  std::uint64_t memory_bytes = 0;
  std::uint64_t frame_bytes = 0;

  // Its progress.
  std::uint64_t records = 0;
  std::uint64_t input_bytes = 0;
  std::uint64_t num_columns = 0;
  row_totals rows;
  std::string learnt; ///< By the format.
  std::vector<column> columns;
  std::vector<combine_progress> combining; ///< One at most.
  std::vector<section> sections; ///< None before the output begins, or once it is complete.
  bool complete = false;
  std::optional<version_1> unmigrated;

  [[nodiscard]] std::uint64_t output_bytes() const;
  [[nodiscard]] bool output_has_begun() const { return !sections.empty(); }
};

std::string write_manifest(const manifest& contents);
/// Throws `usage_error`, with the cause alone, for a damaged text or a later version.
manifest read_manifest(std::string_view text);

[[noreturn]] inline void throw_damaged_manifest(const char* cause) {
  throw usage_error(std::string("is damaged: ") + cause);
}

} // namespace squaresort::detail
