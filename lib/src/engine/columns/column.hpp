#pragma once

#include "engine/columns/packing_price.hpp"
#include "engine/memory/pieces.hpp"
#include "engine/plan/column_cursor.hpp"
#include "io/scratch/scratch_stream.hpp"

namespace squaresort::detail {

/// A sorted column in scratch.
struct column {
  scratch_stream data;  ///< The frames' bodies.
  scratch_stream index; ///< Their headers and samples.
  std::uint64_t raw_bytes = 0;
  std::size_t max_body_bytes = 0;
  std::size_t max_sample_bytes = 0;
  unsigned depth = 0;       ///< How many skew transposes went into it.
  std::uint64_t origin = 0; ///< That of the track from which its first records came.

  [[nodiscard]] column_weight weight() const {
    return {1, max_body_bytes, max_sample_bytes, max_sample_bytes, index.size(), raw_bytes};
  }
};

column_weight weight_of(std::span<const column> columns);

/// For each column, all of it.
std::vector<column_cursor> whole_columns(std::span<const column> columns);

struct stored_size {
  std::uint64_t data_bytes = 0;
  std::uint64_t index_bytes = 0;
};

/// A guess for a column that does not pack.
stored_size expected_size(const sort_plan& plan, std::uint64_t raw_bytes);

/// What is written of a column that goes on.
struct column_front {
  stream_front data;
  stream_front index;
  std::uint64_t raw_bytes = 0;
  std::size_t max_body_bytes = 0;
  std::size_t max_sample_bytes = 0;
  std::string last_record; ///< See `piece_consumer::last_record`.
};

/// Writes sorted pieces as one column.
class column_writer final : public piece_consumer {
public:
  column_writer(const sort_context& context, const sort_plan& plan,
                const std::shared_ptr<scratch_space>& space, stored_size expected,
                std::size_t ring_bytes, buffer recycled = {});

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override;
  void fill(const piece& sorted) override;
  [[nodiscard]] std::uint64_t raw_bytes() const { return column_.raw_bytes; }
  /// Between pieces: waits until all so far is written.
  column_front flush();
  /// Before the first piece: goes on from where an earlier process flushed.
  void resume(const column_front& front);
  /// Starts the last writes. Only `finish` may follow.
  void seal() {
    data_.seal();
    index_.seal();
  }
  /// Waits for the writes.
  column finish();
  /// After that: gives up memory for the next writer.
  buffer recycle() { return data_.recycle(); }

private:
  const sort_context& context_;
  std::size_t frame_bytes_;
  packing_price price_;
  column column_;
  scratch_writer data_;
  scratch_writer index_;
};

} // namespace squaresort::detail
