#pragma once

#include "io/stream.hpp"
#include "records/packing/frames.hpp"

#include <string>

namespace squaresort::detail {

/// A stretch of the sorted result, on its way from a thread to a consumer.
struct piece {
  std::string_view records;
  std::span<char> memory;    ///< The piece's own; `records` lie here or where they were loaded.
  std::span<char> packed;    ///< Room for `frames`.
  std::span<char> workspace; ///< That of the thread which prepares or commits it.
  std::string_view before;   ///< In a unique sort: the record that it follows, if any.
  std::string long_record;   ///< A changed copy of its only record.
  std::vector<frame> frames;
  parcel output;
  std::uint64_t num_records = 0; ///< Counted only in a sort with a limit.

  /// The records, moved to `memory` so that they can be changed. They must fit.
  std::span<char> edit();
};

/// Takes sorted pieces. Each is prepared on any thread; committed, one at a time and in order,
/// which should only give it its place; and then copied there by `fill`, while others are.
class piece_consumer {
public:
  virtual ~piece_consumer() = default;
  virtual void prepare(piece& /*sorted*/) const {}
  virtual void commit(piece& sorted) = 0;
  virtual void fill(const piece& /*sorted*/) {}
  /// See `sink::abandon`.
  virtual void abandon() {}
  /// It would drop any further piece. Thread-safe.
  [[nodiscard]] virtual bool is_full() const { return false; }

  /// In a unique sort: the greatest record so far, encoded. See `group_reducer`.
  std::string last_record;
  /// In a sort with a limit: how many it has been given.
  std::uint64_t num_records = 0;
};

} // namespace squaresort::detail
