#pragma once

#include "engine/columns/column.hpp"

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace squaresort::detail {

/// A range of the result that is read in order, and how far it has come. It goes to one part, or
/// else it is the whole result and goes to all of them in turn.
struct section {
  std::size_t part = 0; ///< The one that it is at.
  std::size_t end_part = 1;
  std::vector<column_cursor> cursors{}; ///< For each column, what it has yet to take.
  std::string last_record{};            ///< See `piece_consumer::last_record`.

  [[nodiscard]] bool has_ended() const { return part == end_part; }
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
  std::vector<section> sections; ///< Empty before the output begins.
};

/// Where a sort saves what it has finished, so that a later process can go on from there. This one
/// saves nothing.
class progress_journal {
public:
  virtual ~progress_journal() = default;

  /// Called once, at the start.
  virtual resume_point restore() { return {}; }
  /// Whether another `num_bytes` of finished work make it worth saving now.
  virtual bool due(std::uint64_t /*num_bytes*/) { return false; }
  /// The columns hold all that the tracks have loaded.
  virtual void save_columns(std::span<const column> /*columns*/,
                            std::optional<combine_progress> /*combining*/) {}
  /// The sinks have been given all that comes before the cursors.
  virtual void save_output(std::span<const section> /*sections*/) {}

  static progress_journal& none() {
    static auto& journal = *new progress_journal; // A sorter may outlive any static object.
    return journal;
  }
};

} // namespace squaresort::detail
