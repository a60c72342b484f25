#include "records/guess/guessing_order.hpp"

#include "records/guess/guess_check.hpp"

namespace squaresort::detail {

bool guessing_order::sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const {
  const outcome result = sort_by_guess(slices, out, workspace);
  if (result != outcome::failed) return result == outcome::sorted;
  compared_bytes_ += total_bytes(slices);
  return order_->sort(slices, presorted, out, workspace);
}

void guessing_order::sort_in_place(std::span<char> records, std::span<char> workspace) const {
  const std::string_view slice = view(records);
  if (order_->is_sorted(slice)) return;
  if (sort_by_guess({&slice, 1}, records.data(), workspace) == outcome::sorted) return;
  compared_bytes_ += records.size();
  order_->sort_in_place(records, workspace);
}

std::size_t guessing_order::chunk_bytes(std::string_view load, std::size_t workspace_bytes) const {
  const auto guess = guess_for({&load, 1});
  return guess ? guess->capacity(workspace_bytes) : order_->chunk_bytes(load, workspace_bytes);
}

bool guessing_order::sorts_by_key() const {
  const std::lock_guard lock(mutex_);
  return keyed_bytes_ == compared_bytes_ ? guesser_.guess() != nullptr
                                         : keyed_bytes_ > compared_bytes_;
}

std::shared_ptr<const guessed_keys>
guessing_order::guess_for(std::span<const std::string_view> slices) const {
  const std::lock_guard lock(mutex_);
  if (!settled_) guesser_.consider(slices);
  return guesser_.guess();
}

/// Whatever the outcome, slices that do not lie at `out` stay as they are.
guessing_order::outcome guessing_order::sort_by_guess(std::span<const std::string_view> slices,
                                                      char* out, std::span<char> workspace) const {
  constexpr int most_attempts = 4;
  const std::span<char> sorted(out, total_bytes(slices));
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const std::shared_ptr<const guessed_keys> guess = guess_for(slices);
    if (!guess) break;
    if (!guess->sort(slices, out, workspace)) return outcome::too_many;
    field_evidence surprises(guess->record_bytes);
    const bool held = check_guess(*order_, *guess, sorted, workspace, surprises);
    const std::lock_guard lock(mutex_);
    const bool improved = !settled_ && guesser_.learn(*guess, held, surprises);
    if (held) {
      keyed_bytes_ += sorted.size();
      return outcome::sorted;
    }
    if (!improved) break;
  }
  return outcome::failed;
}

std::unique_ptr<record_order> with_guessing(std::unique_ptr<record_order> order) {
  if (dynamic_cast<const opaque_order*>(order.get()) == nullptr) return order;
  return std::make_unique<guessing_order>(
      std::static_pointer_cast<const opaque_order>(std::shared_ptr(std::move(order))));
}

} // namespace squaresort::detail
