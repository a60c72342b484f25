#pragma once

#include "records/collation/guessed_order.hpp"
#include "records/lines/key_ranks.hpp"

namespace squaresort::detail {

/// Ranks many texts at once in a collation. It sorts them by their weights, and has `strcoll` check
/// each pair of neighbours and mend what is wrong. So the weights decide the speed, and never the
/// result. Thread-safe.
class collator {
public:
  /// The memory that `rank` needs for each text.
  static constexpr std::size_t bytes_per_text = sizeof(weighed_text) + 2 * sizeof(std::uint64_t);

  explicit collator(std::shared_ptr<const collation> rules) : rules_(std::move(rules)) {}

  /// Replaces the keys of these lines by their ranks, as `key_ranker` does. Texts that collate as
  /// equal get the same. `memory` is aligned.
  void rank(line_entry* lines, std::span<const std::uint64_t> indices,
            std::span<char> memory) const;

private:
  /// Null until there has been enough work to repay making it.
  [[nodiscard]] const weight_reader* weights_for(std::span<const weighed_text> texts) const;

  std::shared_ptr<const collation> rules_;
  mutable std::mutex making_;
  mutable std::optional<weight_reader> weights_;
  mutable std::atomic<bool> has_weights_ = false;
  mutable std::size_t work_without_weights_ = 0;
};

} // namespace squaresort::detail
