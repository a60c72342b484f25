#pragma once

#include "engine/journal.hpp"
#include "engine/tiers.hpp"

namespace squaresort::detail {

/// The sorted columns of one input, in input order, and the recursion that keeps them few by the
/// rule of tiers.
class column_set {
public:
  column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
             progress_journal* journal, resume_point& start);

  /// Makes a column of sorted chunks. Its writes go on in the background.
  void add(slice_list chunks);
  /// The same, but keeps the column in the memory that no further read needs, if that pays.
  void add_last(slice_list chunks);
  /// Saves the columns in the journal, if there is one.
  void save();
  /// Ensures that another column may be added. It needs the plan's `data_bytes` to be free if
  /// `room()` is 0.
  void make_room();
  [[nodiscard]] std::size_t room() const;

  /// Combines columns until one skew transpose in `memory_bytes` can take them all.
  void reduce(std::size_t memory_bytes);

  [[nodiscard]] bool empty() const { return columns_.empty() && !writer_; }
  /// After `reduce`: all of them.
  [[nodiscard]] std::span<column> columns() { return columns_; }
  /// The memory that a column which stayed there takes.
  [[nodiscard]] std::size_t resident_bytes() const { return resident_bytes_; }
  [[nodiscard]] unsigned levels() const;

private:
  buffer finish_writing();
  void make_room_in(unsigned depth);
  [[nodiscard]] column_range tier(unsigned depth) const;
  [[nodiscard]] std::vector<column_weight> weights() const;
  void combine(column_range group);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal* journal_;
  std::vector<column> columns_;
  std::uint64_t input_bytes_; ///< That went into them.
  std::optional<column_writer> writer_;
  std::size_t resident_bytes_ = 0;
};

} // namespace squaresort::detail
