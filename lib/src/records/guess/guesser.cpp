#include "records/guess/guesser.hpp"

#include "support/invariant.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

/// Beyond this size, comparing costs little beside moving.
constexpr std::size_t most_record_bytes = 512;
constexpr std::size_t sample_records = 256;
/// With fewer, guessing costs more than it saves.
constexpr std::size_t least_records = 8 * sample_records;
constexpr unsigned most_refinements = 32;
constexpr unsigned first_credit = 3;
constexpr unsigned most_credit = 8;
constexpr std::size_t longest_pause = 1024;

} // namespace

void guesser::consider(std::span<const std::string_view> slices) {
  const std::size_t size = order_->traits.layout.fixed_bytes;
  if (guess_ || size > most_record_bytes || total_bytes(slices) < least_records * size) return;
  if (calls_to_wait_ > 0) {
    --calls_to_wait_;
    return;
  }
  sample(slices);
  refinements_left_ = most_refinements;
  credit_ = first_credit;
  if (!adopt_explanation(num_sampled_ * 3 / 4)) pause();
}

/// Sorts a sample by the comparator. Its neighbours show a field's low bits, and records that are
/// far apart give weight to a field with few values.
void guesser::sample(std::span<const std::string_view> slices) {
  const std::size_t size = order_->traits.layout.fixed_bytes;
  const std::size_t sample_bytes = sample_records * size;
  struct alignas(64) line {
    std::array<char, 64> bytes;
  };
  std::vector<line> memory(4 * sample_bytes / sizeof(line));
  char* const drawn = reinterpret_cast<char*>(memory.data());
  char* const sorted = drawn + sample_bytes;

  const std::size_t stride = total_bytes(slices) / sample_bytes;
  auto slice = slices.begin();
  for (std::size_t i = 0, passed = 0; i < sample_records; ++i) {
    const std::size_t at = (i * stride + random_at(next_pause_, i) % stride) * size;
    for (; at - passed >= slice->size(); ++slice) passed += slice->size();
    slice->copy(drawn + i * size, size, at - passed);
  }
  evidence_.truncate(0);
  const std::string_view unsorted(drawn, sample_bytes);
  const bool fits =
      order_->sort({&unsorted, 1}, false, sorted, {sorted + sample_bytes, 2 * sample_bytes});
  invariant(fits, "a comparator's sort needs no more than twice the room");

  for (const std::size_t distance : {std::size_t{1}, sample_records / 2}) {
    for (std::size_t i = 0; i + distance < sample_records; ++i) {
      const std::string_view lesser(sorted + i * size, size);
      const std::string_view greater(sorted + (i + distance) * size, size);
      // Only a stable sort minds a key that tells equal records apart.
      const bool equal = !order_->less(lesser, greater);
      if (!equal || order_->stable) evidence_.add(lesser.data(), greater.data(), equal);
    }
  }
  num_sampled_ = num_weighed_ = evidence_.size();
}

bool guesser::adopt_explanation(std::size_t least_explained) {
  field_evidence::explanation found = evidence_.explain(num_sampled_);
  if (found.fields.empty() || found.num_explained < least_explained) return false;
  num_weighed_ = evidence_.size();
  if (!guess_) num_explained_ = found.num_explained;
  if (!guess_ || found.fields != guess_->fields) {
    guess_ = std::make_shared<guessed_keys>(order_->traits.layout.fixed_bytes,
                                            std::move(found.fields), order_->stable);
  }
  return true;
}

bool guesser::learn(const guessed_keys& used, bool held, const field_evidence& surprises) {
  if (&used != guess_.get()) return guess_ != nullptr;
  if (refinements_left_ > 0) evidence_.add(surprises);
  if (evidence_.size() >= num_weighed_ + field_evidence::least_pairs) {
    --refinements_left_;
    // Exceptions that no field explains would only spoil a guess that is mostly right.
    if (!adopt_explanation(num_explained_ - num_explained_ / 16)) evidence_.truncate(num_weighed_);
    if (&used != guess_.get()) return true;
  }
  credit_ = held ? std::min(credit_ + 1, most_credit) : credit_ - 1;
  if (credit_ == most_credit) next_pause_ = 1;
  if (credit_ == 0) pause();
  return false;
}

/// Other records may follow other fields, so it will try again, but ever more rarely.
void guesser::pause() {
  guess_ = nullptr;
  calls_to_wait_ = next_pause_;
  next_pause_ = std::min(4 * next_pause_, longest_pause);
}

} // namespace squaresort::detail
