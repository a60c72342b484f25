#pragma once

#include "engine/columns/journal.hpp"

namespace squaresort::detail {

/// Where one part of the result goes.
struct output_part {
  sink* to;
  std::size_t lane = 0; ///< Parts of one lane are written in turn, and the lanes at once.
};

/// Writes the result as consecutive parts of equal size. Each is a skew transpose of its own.
/// Parts of different lanes run side by side in a wave, and share the memory and the threads.
class part_writer {
public:
  part_writer(sort_context& context, const sort_plan& plan, piece_sorter& workers,
              std::span<const output_part> outputs)
      : context_(context), plan_(plan), workers_(workers), outputs_(outputs) {}

  /// For records that are all in memory, as sorted chunks.
  void write(slice_list chunks);
  /// For columns, as far as `parts` have not come already. Empty `parts` start from the beginning.
  void write(std::span<column> columns, std::size_t memory_bytes, progress_journal* journal,
             std::vector<part_progress> parts);

private:
  /// The numbers of parts.
  using wave = std::vector<std::size_t>;

  [[nodiscard]] std::vector<wave> make_waves(const std::vector<part_progress>& parts,
                                             std::size_t at_once) const;
  [[nodiscard]] std::size_t ring_bytes(const wave& members) const;
  [[nodiscard]] std::size_t piece_bytes(const wave& members) const;
  void write_wave(const wave& members, std::span<column> columns, std::size_t memory_bytes,
                  progress_journal* journal, std::vector<part_progress>& parts);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  std::span<const output_part> outputs_;
};

} // namespace squaresort::detail
