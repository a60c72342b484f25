#pragma once

#include "formats/file_format.hpp"
#include "io/files/file_writer.hpp"
#include "mpi/shared_pivots.hpp"

namespace squaresort::mpi {

/// Where the next records of a stretch go.
struct destination {
  detail::file_writer* writer;
  std::uint64_t offset;          ///< The same on every rank.
  std::uint64_t own_records = 0; ///< That this rank has written.
};

/// What `slices` take in a file, in any order.
std::uint64_t restored_bytes(const detail::file_format& format, detail::piece_sorter& workers,
                             const detail::slice_list& slices);

/// The skew transpose across ranks. In each round, every rank brings the slices of its own columns
/// between two common pivots, for each stretch that is under way. They are divided into one bucket
/// for each rank, exchanged, sorted, and written at their place in the output.
class bucket_exchange {
public:
  bucket_exchange(communicator& world, detail::sort_context& context, detail::piece_sorter& workers,
                  const detail::file_format& format, std::size_t memory_bytes);

  /// Collective. Each group has a destination, which moves on. A unique sort takes one group.
  void round(slice_groups groups, std::span<destination> to);

private:
  slice_groups exchange(std::vector<slice_groups> parts);
  std::string pass_last_record(const detail::slice_list& bucket);
  /// Returns the bytes that it comes to. Without a destination it only counts them.
  std::uint64_t sort(const detail::slice_list& slices, const std::string& before, destination* to);
  void write(const slice_groups& bucket, std::span<destination> to);

  communicator& world_;
  detail::sort_context& context_;
  detail::piece_sorter& workers_;
  const detail::file_format& format_;
  std::size_t sample_bytes_;
  detail::buffer received_;
  std::uint64_t num_divisions_ = 0;
  std::string last_record_; ///< Of the rounds so far; on rank 0.
};

} // namespace squaresort::mpi
