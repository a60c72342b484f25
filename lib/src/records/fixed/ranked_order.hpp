#pragma once

#include "records/kernels/key_sort.hpp"
#include "records/record_order.hpp"

namespace squaresort::detail {

/// The stable order of records of one size by the ranks of their fields, sorted by `sort_by_keys`.
class ranked_order : public record_order, protected record_keys {
public:
  /// Whether such records are sorted where they lie, which is where that kernel gains most.
  static constexpr bool deals(std::size_t size) { return size >= 4 && size <= most_dealt_bytes; }

  ranked_order(std::size_t size, std::size_t fields)
      : record_order({.layout = {size},
                      .sorts = deals(size) ? in_place::up_to_the_workspace : in_place::never}),
        record_keys(size, fields) {}

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const final {
    return sort_by_keys(*this, slices, out, workspace);
  }
  void sort_in_place(std::span<char> records, std::span<char> workspace) const final {
    sort_by_keys_in_place(*this, records, workspace);
  }
  [[nodiscard]] std::size_t chunk_bytes(std::string_view /*load*/,
                                        std::size_t workspace_bytes) const final {
    return key_sort_capacity(record_bytes, workspace_bytes);
  }
};

} // namespace squaresort::detail
