#pragma once

#include "records/guess/guesser.hpp"

#include <mutex>

namespace squaresort::detail {

/// A comparator's order, sorted by guessed fields wherever the comparator confirms the result.
///
/// Only the comparator cuts and chooses pivots, and records are stored as they came. So nothing
/// outside one call of a sort depends on a guess.
class guessing_order final : public record_order {
public:
  explicit guessing_order(std::shared_ptr<const opaque_order> order)
      : record_order(order->traits), order_(std::move(order)), guesser_(*order_) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return order_->less(a, b);
  }
  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override;
  void sort_in_place(std::span<char> records, std::span<char> workspace) const override;
  [[nodiscard]] std::size_t chunk_bytes(std::string_view load,
                                        std::size_t workspace_bytes) const override;
  [[nodiscard]] bool sorts_by_key() const override;

  /// Keeps the present guess for good. From now on the same slices always give the same bytes,
  /// even where records are equal and the order is not stable.
  void settle() { settled_ = true; }

private:
  enum class outcome : std::uint8_t { sorted, failed, too_many };

  std::shared_ptr<const guessed_keys> guess_for(std::span<const std::string_view> slices) const;
  outcome sort_by_guess(std::span<const std::string_view> slices, char* out,
                        std::span<char> workspace) const;

  std::shared_ptr<const opaque_order> order_;
  mutable std::mutex mutex_; ///< For `guesser_`.
  mutable guesser guesser_;
  std::atomic<bool> settled_ = false;
  mutable std::atomic<std::uint64_t> keyed_bytes_ = 0;
  mutable std::atomic<std::uint64_t> compared_bytes_ = 0;
};

} // namespace squaresort::detail
