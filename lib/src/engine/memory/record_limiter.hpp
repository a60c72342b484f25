#pragma once

#include "engine/memory/piece.hpp"
#include "engine/plan/context.hpp"

#include <atomic>

namespace squaresort::detail {

/// Passes the pieces of one list of slices on to a consumer, until that has the sort's limit.
class record_limiter final : public piece_consumer {
public:
  record_limiter(const sort_context& context, const slice_list& slices, piece_consumer& to);

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override;
  void fill(const piece& sorted) override { to_.fill(sorted); }
  void abandon() override { to_.abandon(); }
  [[nodiscard]] bool is_full() const override { return room_ == 0; }

private:
  record_layout layout_;
  piece_consumer& to_;
  std::atomic<std::uint64_t> room_;
  /// Then a piece's length shows only in its turn, and it cannot be prepared before.
  bool may_overflow_;
};

} // namespace squaresort::detail
