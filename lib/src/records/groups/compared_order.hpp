#pragma once

#include "records/record_order.hpp"

namespace squaresort::detail {

/// An order that has nothing but `less` to sort by. Stable.
class compared_order : public record_order {
public:
  using record_order::record_order;

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const final;
  [[nodiscard]] bool sorts_by_key() const final { return false; }
};

} // namespace squaresort::detail
