#pragma once

#include "records/guess/guessed_field.hpp"

#include <string>

namespace squaresort::detail {

/// Pairs of real records, and what a comparator said of them.
class field_evidence {
public:
  /// A field has to explain this many pairs, or it might do so by chance.
  static constexpr std::size_t least_pairs = 16;

  struct explanation {
    std::vector<guessed_field> fields; ///< The most significant first. No pair contradicts them.
    std::size_t num_explained = 0;     ///< Of the pairs that were counted.
  };

  explicit field_evidence(std::size_t record_bytes) : record_bytes_(record_bytes) {}

  /// Notes that `lesser` comes before `greater` or, with `equal`, that they must have the same key.
  void add(const char* lesser, const char* greater, bool equal);
  void add(const field_evidence& more);
  /// Keeps only the first pairs.
  void truncate(std::size_t num_pairs);
  [[nodiscard]] std::size_t size() const { return equal_.size(); }

  /// Finds the field that orders the most pairs, then the one that orders the most of the rest, and
  /// so on. It counts the first `num_counted` pairs.
  [[nodiscard]] explanation explain(std::size_t num_counted) const;

private:
  std::size_t record_bytes_;
  std::string records_; ///< Two for each pair.
  std::vector<bool> equal_;
};

} // namespace squaresort::detail
