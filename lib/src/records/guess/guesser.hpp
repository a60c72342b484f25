#pragma once

#include "records/fixed/opaque_order.hpp"
#include "records/guess/field_evidence.hpp"
#include "records/guess/guessed_keys.hpp"

namespace squaresort::detail {

/// Keeps the best guess at a comparator's fields: makes one from a sample, refines it by the pairs
/// that surprise it, and drops it if it fails more often than not. For one thread at a time.
class guesser {
public:
  explicit guesser(const opaque_order& order)
      : order_(&order), evidence_(order.traits.layout.fixed_bytes) {}

  /// Guesses from these records, if there is no guess and it is time to try.
  void consider(std::span<const std::string_view> slices);
  /// Takes the outcome of a sort by `used`. Returns whether there is a better guess by now.
  bool learn(const guessed_keys& used, bool held, const field_evidence& surprises);

  /// Null for none.
  [[nodiscard]] const std::shared_ptr<const guessed_keys>& guess() const { return guess_; }

private:
  void sample(std::span<const std::string_view> slices);
  bool adopt_explanation(std::size_t least_explained);
  void pause();

  const opaque_order* order_;
  std::shared_ptr<const guessed_keys> guess_;
  field_evidence evidence_;       ///< The sample's pairs, and then the surprises.
  std::size_t num_sampled_ = 0;   ///< Pairs.
  std::size_t num_weighed_ = 0;   ///< The pairs that the guess has taken into account.
  std::size_t num_explained_ = 0; ///< Of the sample's.
  unsigned refinements_left_ = 0;
  unsigned credit_ = 0;           ///< The failures that the guess may still afford.
  std::size_t calls_to_wait_ = 0; ///< Before the next sample.
  std::size_t next_pause_ = 1;
};

} // namespace squaresort::detail
