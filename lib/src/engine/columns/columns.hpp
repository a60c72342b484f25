#pragma once

#include "engine/columns/journal.hpp"
#include "engine/plan/tiers.hpp"

namespace squaresort::detail {

/// A segment's chunks, each sorted.
struct sorted_segment {
  slice_list chunks;
  std::uint64_t origin = 0;
};

/// The sorted columns of one input, in input order, and the recursion that keeps them few by the
/// rule of tiers.
class column_set {
public:
  using filler = std::function<void(piece_consumer&)>;

  column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
             progress_journal& journal, std::vector<column> restored);

  /// Before anything else: finishes the combination that an earlier process began.
  void resume(const combine_progress& begun);
  /// Makes columns of a load's sorted chunks: one, or one for each origin. The writes go on in the
  /// background.
  void add(std::vector<sorted_segment> load);
  /// The same, but keeps a column in the memory that no further read needs, if that pays.
  void add_last(std::vector<sorted_segment> load);
  /// Makes a column of the sorted records that `fill` hands over, and saves it. There must be some.
  void add(std::uint64_t likely_bytes, const filler& fill);
  /// Saves the columns in the journal.
  void save();
  /// Ensures that another load of `tracks` may be added. It needs the plan's `data_bytes` to be
  /// free if `room()` is 0.
  void make_room(std::span<const track> tracks = {});
  /// How many more loads fit.
  [[nodiscard]] std::size_t room() const;

  /// Combines columns until one skew transpose in `memory_bytes` can take them all.
  void reduce(std::size_t memory_bytes);

  [[nodiscard]] bool empty() const { return columns_.empty() && writing_.empty(); }
  /// After `reduce`: all of them.
  [[nodiscard]] std::span<column> columns() { return columns_; }
  /// The memory that a column which stayed there takes.
  [[nodiscard]] std::size_t resident_bytes() const { return resident_bytes_; }
  [[nodiscard]] unsigned levels() const;
  /// How much of its records the last column has kept; 1 before the first.
  [[nodiscard]] double kept_share() const { return kept_share_; }

private:
  /// A column whose last writes are under way.
  struct unfinished_column {
    std::unique_ptr<column_writer> writer;
    std::uint64_t origin;
  };

  void write(std::uint64_t size, std::uint64_t origin, const filler& fill);
  /// Returns the writer's memory.
  buffer finish_oldest();
  void finish_writing();
  void make_room_in(unsigned depth, std::size_t num_columns, std::span<const track> tracks);
  [[nodiscard]] std::size_t tier_size(unsigned depth) const;
  [[nodiscard]] column_range longest_group(unsigned depth, std::span<const track> tracks) const;
  [[nodiscard]] std::vector<column_weight> weights() const;
  void combine(column_range group);
  void combine(column_range group, const combine_progress* begun);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal& journal_;
  std::vector<column> columns_;
  std::deque<unfinished_column> writing_;
  /// How much the last column's data and index came to, for each byte of records.
  std::optional<std::pair<double, double>> packing_;
  std::size_t resident_bytes_ = 0;
  double kept_share_ = 1;
};

} // namespace squaresort::detail
