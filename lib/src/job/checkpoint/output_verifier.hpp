#pragma once

#include "formats/compression/crc.hpp"
#include "io/os/file.hpp"
#include "support/buffer.hpp"
#include "support/thread_pool.hpp"

#include <functional>

namespace squaresort::detail {

/// Reads back the fronts of files and sums them, on many threads and devices at once. It goes in
/// steps, so that its progress can be saved.
class output_verifier {
public:
  struct task {
    const file* from;
    std::uint64_t num_bytes;
    crc_stretch* done; ///< Where it goes on, and what it keeps up to date.
  };

  output_verifier(std::vector<task> tasks, unsigned threads, std::size_t memory_bytes);

  [[nodiscard]] std::uint64_t bytes_left() const;
  /// Returns how many bytes it has read.
  std::uint64_t step();

private:
  std::vector<task> tasks_;
  thread_pool readers_;
  std::size_t block_bytes_;
  buffer memory_;
};

} // namespace squaresort::detail
