#pragma once

#include "engine/plan/context.hpp"

namespace squaresort::detail {

/// The `frame_settings::price` of one column: what the scratch disks could write and read back in
/// the time that packing takes from the threads. So slow disks and many cores get smaller frames.
class packing_price {
public:
  packing_price(const sort_context& context, const sort_plan& plan);

  /// By the rates that the disks have shown so far. Thread-safe.
  [[nodiscard]] double now() const;

private:
  const sort_context& context_;
  unsigned threads_;
  bool is_short_of_room_;
};

} // namespace squaresort::detail
