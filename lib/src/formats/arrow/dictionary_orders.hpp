#pragma once

#include "formats/arrow/encode/array_view.hpp"
#include "formats/arrow/owned.hpp"
#include "formats/arrow/value_set.hpp"

#include <map>
#include <memory>
#include <mutex>

namespace squaresort::detail::arrow_rows {

/// The values of the dictionaries that are marked as ordered. Their order means something, and no
/// row holds it. Values that only later batches have come after the others.
///
/// `note` is for one thread at a time, and `find` for any number after that. It knows fields by
/// their addresses, so batches and decoders must share one schema.
class dictionary_orders {
public:
  explicit dictionary_orders(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  struct entry {
    value_set values;
    /// The same as an array, which the first batch of the result makes for all.
    mutable std::shared_ptr<const owned<ArrowArray>> array;
    mutable std::mutex making;
  };

  /// Throws `usage_error` if the values outgrow their index type or `most_bytes`. It passes over
  /// dictionaries that the batch shares with an `earlier` one, which is noted and not yet released.
  void note(const array_view& batch, const array_view* earlier = nullptr);
  /// Null if it has none for this field.
  [[nodiscard]] const entry* find(const field& dictionary) const;
  [[nodiscard]] bool empty() const { return entries_.empty(); }

private:
  void add_values(const array_view& dictionary);

  std::size_t most_bytes_;
  std::size_t used_bytes_ = 0;
  std::map<const field*, entry> entries_;
};

} // namespace squaresort::detail::arrow_rows
