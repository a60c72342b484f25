#pragma once

#include "engine/context.hpp"
#include "support/thread_pool.hpp"

#include <array>
#include <deque>

namespace squaresort::detail {

/// An input of a merge, which is a column already. A thread of its own reads it ahead, in loads of
/// whole records. Up to two of them are open to the merge, while two more are being read.
class sorted_input {
public:
  static constexpr std::size_t num_loads = 4;

  struct load {
    std::string_view records; ///< Encoded, and not yet taken.
    std::uint64_t offset;     ///< Where it starts among the track's records.
  };

  /// It keeps `from.loaded_bytes` at what has been taken.
  sorted_input(const sort_context& context, track& from, std::size_t load_bytes);

  /// Frees the open loads that have been taken, and waits for their successors. Returns how many
  /// those are, at the back of `open`.
  std::size_t refill();
  /// Takes records off the front of an open load.
  void take(std::size_t index, std::size_t num_bytes);
  /// Whether more records follow those that are open.
  [[nodiscard]] bool goes_on() const { return !is_all_open_; }
  /// Ends the reading, and names the record at `offset` for a message.
  std::string locate(std::uint64_t offset, std::uint64_t num_records);

  std::deque<load> open;

private:
  void read_ahead(std::size_t load_bytes, const std::stop_token& stop);

  const sort_context& context_;
  track& from_;
  bool is_all_open_ = false;
  std::array<buffer, num_loads> memory_;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<load> ready_;
  std::size_t num_free_ = num_loads;
  bool has_ended_ = false;
  std::exception_ptr failure_;
  std::jthread reader_;
};

} // namespace squaresort::detail
