#pragma once

#include "engine/column.hpp"

namespace squaresort::detail {

/// Where a sort saves what it has finished, so that a later process can go on from there.
class progress_journal {
public:
  virtual ~progress_journal() = default;

  /// Whether another `num_bytes` of finished work make it worth saving now.
  virtual bool due(std::uint64_t num_bytes) = 0;
  /// `columns` hold the first `figures.input_bytes` of the input. Once the output has begun,
  /// `done_bytes` says how much of each is in it.
  virtual void save(const report& figures, std::span<const column> columns,
                    std::span<const std::uint64_t> done_bytes) = 0;
};

} // namespace squaresort::detail
