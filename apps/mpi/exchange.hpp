#pragma once

#include "engine/output_writer.hpp"
#include "io/file_writer.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

/// The skew transpose across ranks. In each round, every rank brings the slices of its own columns
/// between two common pivots. They are divided into one bucket for each rank, exchanged, sorted,
/// and written at their place in the output.
class bucket_exchange {
public:
  bucket_exchange(communicator& world, detail::sort_context& context, detail::piece_sorter& workers,
                  detail::file_writer& output, std::size_t memory_bytes,
                  std::uint64_t first_offset);

  /// Collective.
  void round(detail::slice_list slices);

  /// Of the whole output so far.
  [[nodiscard]] std::uint64_t output_size() const { return output_size_; }
  /// How many records this rank has written.
  [[nodiscard]] std::uint64_t own_records() const { return own_records_; }

private:
  detail::slice_list exchange(std::vector<detail::slice_list> parts);
  std::string pass_last_record(const detail::slice_list& bucket);
  void write(const detail::slice_list& bucket);

  communicator& world_;
  detail::sort_context& context_;
  detail::piece_sorter& workers_;
  detail::file_writer& output_;
  std::size_t sample_bytes_;
  detail::buffer received_;
  std::uint64_t output_size_;
  std::uint64_t own_records_ = 0;
  std::uint64_t num_divisions_ = 0;
  std::string last_record_; ///< Of the rounds so far; on rank 0.
};

} // namespace squaresort::mpi
