#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/columns/column.hpp"

namespace squaresort::detail {

/// How far one part of the result has come.
struct part_progress {
  std::vector<column_cursor> cursors; ///< For each column, what the part has yet to take.
  std::string last_record{};          ///< See `piece_consumer::last_record`.
  bool ended = false;
};

/// How far some neighbouring columns have been sorted into one.
struct combine_progress {
  std::size_t first_column = 0;
  std::vector<column_cursor> cursors; ///< For each of them, what is yet to be taken.
  column_front output;
};

/// What an earlier process finished. The tracks give the input that is not in the columns.
struct resume_point {
  std::vector<column> columns;
  std::optional<combine_progress> combining;
  std::vector<part_progress> parts; ///< Empty before the output begins.
};

/// Where a sort saves what it has finished, so that a later process can go on from there.
class progress_journal {
public:
  virtual ~progress_journal() = default;

  /// Called once, at the start.
  virtual resume_point restore() = 0;
  /// Whether another `num_bytes` of finished work make it worth saving now.
  virtual bool due(std::uint64_t num_bytes) = 0;
  /// The columns hold all that the tracks have loaded.
  virtual void save_columns(std::span<const column> columns,
                            std::optional<combine_progress> combining) = 0;
  /// The sinks have been given all that comes before the cursors.
  virtual void save_output(std::span<const part_progress> parts) = 0;
};

} // namespace squaresort::detail
