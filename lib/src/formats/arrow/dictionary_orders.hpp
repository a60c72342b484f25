#pragma once

#include "formats/arrow/encode/array_view.hpp"
#include "formats/arrow/value_set.hpp"

#include <map>

namespace squaresort::detail::arrow_rows {

/// The values of the dictionaries that are marked as ordered. Their order means something, and no
/// row holds it. Values that only later batches have come after the others.
///
/// `note` is for one thread at a time, and `find` for any number after that. It knows fields by
/// their addresses, so batches and decoders must share one schema.
class dictionary_orders {
public:
  explicit dictionary_orders(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// Throws `usage_error` if the values outgrow their index type or `most_bytes`.
  void note(const array_view& batch);
  /// Null if it has none for this field.
  [[nodiscard]] const value_set* find(const field& dictionary) const;
  [[nodiscard]] std::size_t memory_bytes() const { return used_bytes_; }

private:
  void add_values(const array_view& dictionary);

  std::size_t most_bytes_;
  std::size_t used_bytes_ = 0;
  std::map<const field*, value_set> values_;
};

} // namespace squaresort::detail::arrow_rows
