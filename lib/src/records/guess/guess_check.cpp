#include "records/guess/guess_check.hpp"

namespace squaresort::detail {
namespace {

constexpr std::size_t batch_pairs = 512;
constexpr std::size_t most_surprises = 4 * field_evidence::least_pairs;

/// Pair number `i` is record `i` and the next.
class guess_checker {
public:
  guess_checker(const opaque_order& order, const guessed_keys& guess, std::span<char> records,
                std::span<char> workspace, field_evidence& surprises)
      : order_(order), guess_(guess), records_(records), workspace_(workspace),
        surprises_(surprises), count_(records.size() / guess.record_bytes) {}

  bool run() {
    std::array<neighbours, batch_pairs> storage{};
    // After a failure it only goes on to learn more.
    for (std::size_t first = 0; first + 1 < count_ && (holds_ || wants_surprises());) {
      const std::span found(storage.data(), std::min(batch_pairs, count_ - 1 - first));
      order_.compare_neighbours(at(first), found);
      if (order_.stable && !all_in_order(found)) accept_equal_keys(first, found);
      std::size_t done = all_in_order(found) ? found.size() : 0;
      while (done < found.size())
        done = found[done] == neighbours::in_order ? done + 1
                                                   : mend(first + done, found[done]) - first;
      first += done;
    }
    return holds_;
  }

private:
  [[nodiscard]] char* at(std::size_t index) const {
    return records_.data() + index * guess_.record_bytes;
  }
  [[nodiscard]] bool wants_surprises() const { return surprises_.size() < most_surprises; }

  static bool all_in_order(std::span<const neighbours> found) {
    std::uint8_t any = 0;
    for (const neighbours each : found) any |= static_cast<std::uint8_t>(each);
    return static_cast<neighbours>(any) == neighbours::in_order;
  }

  /// Equal records with equal keys are still in the order of the input.
  void accept_equal_keys(std::size_t first, std::span<neighbours> found) const {
    std::array<std::uint64_t, batch_pairs + 1> ranks;
    std::array<std::uint64_t, batch_pairs> differences{};
    for (std::size_t field = 0; field < guess_.num_fields; ++field) {
      guess_.read(field, at(first), {ranks.data(), found.size() + 1});
      for (std::size_t i = 0; i < found.size(); ++i) differences[i] |= ranks[i] ^ ranks[i + 1];
    }
    for (std::size_t i = 0; i < found.size(); ++i) {
      const bool is_equal = found[i] == neighbours::equal;
      const bool has_same_fields = differences[i] == 0;
      found[i] = (is_equal & has_same_fields) != 0 ? neighbours::in_order : found[i];
    }
  }

  void note(std::size_t pair, neighbours found) {
    if (wants_surprises()) surprises_.add(at(pair + 1), at(pair), found == neighbours::equal);
  }

  /// Deals with a pair that is not as it should be, and returns the next pair to look at.
  std::size_t mend(std::size_t pair, neighbours found) {
    note(pair, found);
    holds_ = holds_ && guess_.same_key(at(pair), at(pair + 1));
    if (!holds_) return pair + 1;
    std::size_t first = pair;
    std::size_t end = pair + 2;
    while (first > 0 && guess_.same_key(at(first - 1), at(pair))) --first;
    while (end < count_ && guess_.same_key(at(end), at(pair))) ++end;
    holds_ = sort_ties({at(first), at(end)});
    // The run has new ends, which their neighbours have not met.
    if (first > 0) check_again(first - 1);
    if (end < count_) check_again(end - 1);
    return end;
  }

  [[nodiscard]] bool sort_ties(std::span<char> ties) const {
    const std::size_t copy_bytes = round_up(ties.size(), 64);
    if (copy_bytes + 2 * ties.size() > workspace_.size()) return false;
    std::ranges::copy(ties, workspace_.begin());
    const std::string_view copy(workspace_.data(), ties.size());
    return order_.sort({&copy, 1}, false, ties.data(), workspace_.subspan(copy_bytes));
  }

  void check_again(std::size_t pair) {
    neighbours found{};
    order_.compare_neighbours(at(pair), {&found, 1});
    if (found == neighbours::in_order) return;
    note(pair, found);
    holds_ = false;
  }

  const opaque_order& order_;
  const guessed_keys& guess_;
  std::span<char> records_;
  std::span<char> workspace_;
  field_evidence& surprises_;
  std::size_t count_;
  bool holds_ = true;
};

} // namespace

bool check_guess(const opaque_order& order, const guessed_keys& guess, std::span<char> records,
                 std::span<char> workspace, field_evidence& surprises) {
  return guess_checker(order, guess, records, workspace, surprises).run();
}

} // namespace squaresort::detail
