#pragma once

#include "records/record_order.hpp"

#include <squaresort/detail/core.hpp>

#include <atomic>
#include <memory>

namespace squaresort::detail {

/// Records of one size under a user's comparator, with their type erased. Its `sort` is stable.
class opaque_order : public record_order {
public:
  opaque_order(const properties& given, bool is_stable) : record_order(given), stable(is_stable) {}

  /// Compares `found.size() + 1` records. Only a stable order tells `equal` from `in_order`.
  virtual void compare_neighbours(const char* records, std::span<neighbours> found) const = 0;
  [[nodiscard]] bool is_sorted(std::string_view records) const;

  /// By the style of quicksort that suits the comparator, which a race on the first records shows.
  void sort_in_place(std::span<char> records, std::span<char> workspace) const final;
  [[nodiscard]] bool sorts_by_key() const final { return false; }

  const bool stable;

private:
  virtual void sort_unstably(std::span<char> records, branches style) const = 0;
  [[nodiscard]] branches race(std::span<char> records) const;

  mutable std::atomic<bool> raced_ = false;
  mutable std::atomic<branches> style_ = branches::avoided;
};

/// The same order, but faster where the comparator goes by fields of the records. It guesses those
/// from real records, sorts by them, and has the comparator verify every pair of neighbours.
/// Any order but an `opaque_order` comes back as it is.
std::unique_ptr<record_order> with_guessing(std::unique_ptr<record_order> order);

} // namespace squaresort::detail
