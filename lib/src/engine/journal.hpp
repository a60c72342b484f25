#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/column.hpp"

namespace squaresort::detail {

/// What an earlier process finished.
struct resume_point {
  std::vector<column> columns;
  std::uint64_t input_bytes = 0;         ///< In the columns. The source gives what follows.
  std::vector<std::uint64_t> done_bytes; ///< Of each column, in the output. Empty before it begins.
  std::string last_record;               ///< See `piece_consumer::last_record`.
};

/// Where a sort saves what it has finished, so that a later process can go on from there.
class progress_journal {
public:
  virtual ~progress_journal() = default;

  /// Called once, at the start.
  virtual resume_point restore() = 0;
  /// Whether another `num_bytes` of finished work make it worth saving now.
  virtual bool due(std::uint64_t num_bytes) = 0;
  virtual void save_columns(std::span<const column> columns, std::uint64_t input_bytes) = 0;
  virtual void save_output(std::span<const std::uint64_t> done_bytes,
                           std::string_view last_record) = 0;
};

} // namespace squaresort::detail
