#pragma once

#include "engine/pieces.hpp"
#include "io/scratch_stream.hpp"

namespace squaresort::detail {

/// A sorted column in scratch.
struct column {
  scratch_stream data;  ///< The frames' bodies.
  scratch_stream index; ///< Their headers and samples.
  std::uint64_t raw_bytes = 0;
  std::size_t max_body_bytes = 0;
  std::size_t max_sample_bytes = 0;
  unsigned depth = 0; ///< How many skew transposes went into it.

  [[nodiscard]] column_weight weight() const {
    return {1, max_body_bytes, max_sample_bytes, max_sample_bytes, index.size(), raw_bytes};
  }
};

column_weight weight_of(std::span<const column> columns);

struct stored_size {
  std::uint64_t data_bytes = 0;
  std::uint64_t index_bytes = 0;
};

/// A guess for a column that does not pack.
stored_size expected_size(const sort_plan& plan, std::uint64_t raw_bytes);

/// Writes sorted pieces as one column.
class column_writer final : public piece_consumer {
public:
  column_writer(const sort_context& context, const sort_plan& plan,
                const std::shared_ptr<scratch_space>& space, stored_size expected,
                buffer recycled = {});

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override;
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
  column column_;
  scratch_writer data_;
  scratch_writer index_;
};

} // namespace squaresort::detail
