#pragma once

#include "engine/memory/pieces.hpp"
#include "engine/square/square_plan.hpp"
#include "io/scratch/scratch_stream.hpp"

namespace squaresort::detail {

/// Records with their positions in a matrix, in a bounded amount of memory.
class sample_table {
public:
  explicit sample_table(std::size_t most_bytes);

  /// Does nothing once the table is full: fewer samples only make for more reading.
  void add(std::string_view record, std::uint64_t position);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] std::uint64_t position(std::size_t index) const { return entries_[index].position; }
  [[nodiscard]] std::string_view record(std::size_t index) const {
    const std::size_t begin = index == 0 ? 0 : entries_[index - 1].end;
    return {records_.data() + begin, entries_[index].end - begin};
  }

private:
  struct entry {
    std::uint64_t position;
    std::size_t end;
  };
  buffer records_;
  std::size_t used_bytes_ = 0;
  std::vector<entry> entries_;
};

/// The paper's matrix: sorted columns, one after another in one stream. A record's position in the
/// stream stands for its (column, position) pair, and so settles ties.
struct matrix {
  explicit matrix(std::size_t table_bytes) : samples(table_bytes), pivots(table_bytes) {}

  scratch_stream records;
  std::vector<std::uint64_t> column_starts{0}; ///< One more than there are columns.
  std::vector<std::size_t> first_samples{0};   ///< Likewise.
  sample_table samples;                        ///< Regular, if the plan has them.
  sample_table pivots;                         ///< Random, in the order of their positions.
};

/// Writes sorted columns as a matrix, and draws its samples and pivots as they pass.
class matrix_writer final : public piece_consumer {
public:
  matrix_writer(const sort_context& context, const square_plan& square, std::uint64_t input_bytes);

  void commit(piece& sorted) override { sorted.output.position = claim(sorted.records); }
  void fill(const piece& sorted) override { writer_.fill(sorted.output.position, sorted.records); }
  void end_column();
  /// Between columns: writes whole ones.
  void add_columns(const slice_list& columns, thread_pool& pool);
  matrix finish();

private:
  /// Draws from the next records, and returns their place.
  std::uint64_t claim(std::string_view records);

  record_layout layout_;
  std::uint64_t stride_bytes_;
  std::vector<std::uint64_t> pivot_positions_; ///< Those still to come, descending.
  std::uint64_t next_sample_ = 0;
  matrix matrix_;
  scratch_writer writer_;
};

} // namespace squaresort::detail
