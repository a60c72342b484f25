#pragma once

#include "mpi/exchange.hpp"
#include "mpi/shared_output.hpp"
#include "mpi/stretches.hpp"

namespace squaresort::mpi {

/// The second pass. Stretches that run side by side are a wave, and share the memory.
class wave_writer {
public:
  wave_writer(communicator& world, detail::sort_context& context, const detail::sort_plan& plan,
              detail::piece_sorter& workers, const detail::file_format& format,
              shared_output& output);

  /// Collective. `rows` are the totals of this rank's readers.
  void write(detail::fitted_sort& steps, const detail::row_totals& rows);

private:
  struct member {
    std::size_t stretch;
    std::size_t memory_bytes = 0;
  };
  using wave = std::vector<member>;

  [[nodiscard]] std::vector<wave> make_waves(std::size_t at_once, std::size_t memory_bytes) const;
  /// False if some member gets too little on this rank.
  bool share_memory(wave& members, std::size_t memory_bytes) const;
  [[nodiscard]] bool shares_part_with_next(std::size_t index) const {
    return index + 1 < stretches_.size() && stretches_[index + 1].part == stretches_[index].part;
  }
  /// What this rank's records of each stretch take in the output.
  std::vector<std::uint64_t> measure(const detail::row_totals& rows, std::size_t memory_bytes);
  void find_offsets(const detail::row_totals& rows, std::size_t memory_bytes);
  void write(const wave& members);

  communicator& world_;
  detail::sort_context& context_;
  const detail::sort_plan& plan_;
  detail::piece_sorter& workers_;
  const detail::file_format& format_;
  shared_output& output_;
  std::size_t exchange_bytes_;
  bucket_exchange exchange_;
  std::vector<stretch> stretches_;
  std::vector<std::uint64_t> offsets_; ///< Where each begins in its part.
};

} // namespace squaresort::mpi
