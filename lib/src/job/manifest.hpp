#pragma once

#include "io/input_file.hpp"
#include "io/scratch_stream.hpp"

namespace squaresort::detail {

/// All that a checkpoint knows. docs/checkpoint-format.md describes its text.
struct manifest {
  static constexpr unsigned version = 1;

  struct input {
    std::string path;
    file_stamp stamp;
  };
  struct column {
    std::uint64_t raw_bytes = 0;
    std::uint64_t max_body_bytes = 0;
    std::uint64_t max_sample_bytes = 0;
    unsigned depth = 0;
    stream_map data;
    stream_map index;
  };

  // The job.
  std::string order;
  std::vector<input> inputs;
  std::string output;

  // Its files. Relative paths start at the checkpoint's folder.
  std::string partial_output;
  std::vector<std::string> scratch_files;

  // The largest that it has run with.
  std::uint64_t memory_bytes = 0;
  std::uint64_t frame_bytes = 0;

  // Its progress.
  std::uint64_t records = 0;
  std::uint64_t input_bytes = 0;
  std::uint64_t num_columns = 0;
  std::vector<column> columns;
  std::vector<std::uint64_t> done_bytes;
  std::uint64_t output_bytes = 0;
  std::uint32_t output_crc = 0;
  std::uint64_t last_record_bytes = 0;
  bool complete = false;
};

std::string write_manifest(const manifest& contents);
/// Throws `usage_error`, with the cause alone, for a damaged text or a later version.
manifest read_manifest(std::string_view text);

} // namespace squaresort::detail
