#pragma once

#include "support/bytes.hpp"

#include <algorithm>

namespace squaresort::detail {

/// How records lie in a stretch of bytes: all of one size, or each ended by a terminator. A
/// record's view includes its terminator.
struct record_layout {
  std::size_t fixed_bytes = 0; ///< 0 for terminated records.
  char terminator = '\n';

  /// The length of the whole records at the front of `data`, which may end inside a record.
  [[nodiscard]] std::size_t whole_bytes(std::string_view data) const {
    if (fixed_bytes != 0) return round_down(data.size(), fixed_bytes);
    const void* const last =
        data.empty() ? nullptr : ::memrchr(data.data(), terminator, data.size());
    return last == nullptr
               ? 0
               : static_cast<std::size_t>(static_cast<const char*>(last) - data.data()) + 1;
  }

  [[nodiscard]] std::string_view first(std::string_view records) const {
    return {records.data(), fixed_bytes != 0 ? fixed_bytes : records.find(terminator) + 1};
  }

  /// The record that holds byte `offset`.
  [[nodiscard]] std::string_view at(std::string_view records, std::size_t offset) const {
    return first(records.substr(whole_bytes(records.substr(0, offset))));
  }

  [[nodiscard]] std::string_view last(std::string_view records) const {
    return at(records, records.size() - 1);
  }

  /// The whole records that fit in `most_bytes`, or else the first record alone.
  [[nodiscard]] std::string_view front(std::string_view records, std::size_t most_bytes) const {
    const std::size_t length = whole_bytes(records.substr(0, most_bytes));
    return length != 0 ? records.substr(0, length) : first(records);
  }

  [[nodiscard]] std::uint64_t count(std::string_view records) const {
    return fixed_bytes != 0 ? records.size() / fixed_bytes : count_bytes(records, terminator);
  }
};

/// All that the engine knows of records. Calls are per buffer, or rare, so being virtual costs
/// nothing, and the engine is compiled once for every type. All members may run concurrently.
class record_order {
public:
  /// What `sort_in_place` takes.
  enum class in_place : std::uint8_t { never, up_to_the_workspace, any_size };

  struct properties {
    record_layout layout;
    in_place sorts = in_place::never;
    /// Between `encode` and `decode`, records are ascending native unsigned integers.
    bool unsigned_integers = false;
    /// `encode` and `decode` change something.
    bool recodes = false;
    /// Each record begins with how many it stands for: see records/counted_record.hpp.
    bool is_counted = false;
  };

  explicit record_order(const properties& given) : traits(given) {}
  virtual ~record_order() = default;

  [[nodiscard]] virtual bool less(std::string_view a, std::string_view b) const = 0;
  /// For neighbours in sorted order, encoded or not: whether they have the same key, or are of one
  /// group.
  [[nodiscard]] virtual bool same_key(std::string_view earlier, std::string_view later) const {
    return !less(earlier, later);
  }

  /// Sorts the records of all `slices` into `out`; `presorted` says that each slice is in order.
  /// `workspace` is aligned, and twice the size of the slices or more. Returns false, for the
  /// caller to try fewer, if they are so many that even this is too little.
  [[nodiscard]] virtual bool sort(std::span<const std::string_view> slices, bool presorted,
                                  char* out, std::span<char> workspace) const = 0;
  virtual void sort_in_place(std::span<char> /*records*/, std::span<char> /*workspace*/) const {}
  /// Sees each load of input before it is sorted, and says how much of it to give to one call of
  /// `sort_in_place`. That is also as long as a thread goes without looking for a stop request.
  [[nodiscard]] virtual std::size_t chunk_bytes(std::string_view /*load*/,
                                                std::size_t workspace_bytes) const {
    return traits.sorts == in_place::any_size ? 64 * mib : workspace_bytes;
  }

  /// A part of a record. Any other that has these bytes at that place is in its group.
  [[nodiscard]] virtual std::string_view group_bytes(std::string_view record) const {
    return record;
  }

  /// Whether most records so far were sorted by their keys, and not by calls of a comparator.
  [[nodiscard]] virtual bool sorts_by_key() const { return true; }

  /// Maps records to the form in which they are compared and stored, and back.
  virtual void encode(std::span<char> /*records*/) const {}
  virtual void decode(std::span<char> /*records*/) const {}

  const properties traits;
};

} // namespace squaresort::detail
