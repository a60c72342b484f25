#pragma once

#include "engine/columns/columns.hpp"
#include "engine/input/loader.hpp"

namespace squaresort::detail {

/// Makes the columns of a unique sort through a `group_table`, for as long as groups are so few
/// that this pays. Each then stands for as much input as its groups allow, and only those are
/// sorted.
class gathering {
public:
  gathering(sort_context& context, const sort_plan& plan, piece_sorter& workers,
            column_set& columns)
      : context_(context), plan_(plan), workers_(workers), columns_(columns) {}

  /// Whether the next column should be made so, going by how the last has shrunk.
  [[nodiscard]] bool pays(const loader& input) const;
  /// Makes it of up to `max_bytes`, and returns whether those or the input have ended. The plan's
  /// `data_bytes` must be free.
  bool read_column(loader& input, std::uint64_t max_bytes);

private:
  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  column_set& columns_;
  bool has_failed_ = false;
};

} // namespace squaresort::detail
