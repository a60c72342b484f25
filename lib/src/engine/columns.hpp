#pragma once

#include "engine/journal.hpp"
#include "engine/loader.hpp"

namespace squaresort::detail {

/// The sorted columns of one input, in input order, and the recursion that keeps them few.
///
/// Columns of equal depth form a tier. When a tier has twice the fan-in and more is coming, its
/// older half is sorted into one column of the next. So the depth follows the data, and the size
/// need not be known.
class column_set {
public:
  column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
             progress_journal* journal = nullptr, std::vector<column> restored = {});

  /// Makes columns of the next `max_bytes` of `input`.
  void read(loader& input, std::uint64_t max_bytes);
  /// Makes a column of sorted chunks. Its writes go on in the background.
  void add(slice_list chunks);
  /// Ensures that another column may be added. It needs the plan's `data_bytes` to be free if
  /// `room()` is 0.
  void make_room();
  [[nodiscard]] std::size_t room() const;

  /// Combines columns until one skew transpose in `memory_bytes` can take them all.
  void reduce(std::size_t memory_bytes);

  [[nodiscard]] std::span<column> columns() { return columns_; }
  /// The memory that a column which stayed there takes.
  [[nodiscard]] std::size_t resident_bytes() const { return resident_bytes_; }
  [[nodiscard]] unsigned levels() const;

private:
  void add_last(slice_list chunks);
  buffer finish_writing();
  void make_room_in(unsigned depth);
  [[nodiscard]] column_range tier(unsigned depth) const;
  void combine(column_range group);
  void save();

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal* journal_;
  std::vector<column> columns_;
  std::optional<column_writer> writer_;
  std::size_t resident_bytes_ = 0;
};

} // namespace squaresort::detail
