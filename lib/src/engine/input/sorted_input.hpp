#pragma once

#include "engine/input/loader.hpp"
#include "io/queue/request_queue.hpp"

#include <array>
#include <atomic>
#include <condition_variable>
#include <deque>

namespace squaresort::detail {

/// What the inputs of one merge share.
struct merge_readers {
  std::size_t load_bytes = 0;
  std::size_t short_file_bytes = 0; ///< Up to here it is read as one load, and then closed.
  /// What is left for long lines. An input that would need more waits, unless it is read alone.
  std::atomic<std::int64_t> spare_bytes = 0;
  std::stop_source halt{};
  request_queue queue{};
};

/// An input of a merge, which is a column already. It is read ahead, in loads of whole records. Up
/// to two of them are open to the merge, while two more are being read. For the merging thread.
class sorted_input {
public:
  static constexpr std::size_t num_loads = 4;

  struct load {
    std::string_view records; ///< Encoded, and not yet taken.
    std::uint64_t offset;     ///< Where it starts among the track's records.
  };

  /// It keeps `from.loaded_bytes` at what has been taken.
  sorted_input(const sort_context& context, track& from, merge_readers& shared);
  ~sorted_input() { halt_.request_stop(); }

  /// Begins to read ahead. If all inputs are made first, the buffers of short files lie side by
  /// side and share huge pages.
  void start();
  /// Frees the open loads that have been taken, and waits for their successors. Returns how many
  /// those are, at the back of `open`. If none is open and it `goes_on`, it lacks the memory.
  std::size_t refill();
  /// From now on it gets whatever memory it needs.
  void go_alone() { is_alone_ = true; }
  /// Takes records off the front of an open load.
  void take(std::size_t index, std::size_t num_bytes);
  /// Whether more records follow those that are open.
  [[nodiscard]] bool goes_on() const { return !is_all_open_; }
  /// After `halt`: names the record at `offset` for a message.
  std::string locate(std::uint64_t offset, std::uint64_t num_records);

  std::deque<load> open;

private:
  /// With the lock.
  void read_on();
  /// On a thread of the queue. Nothing at the end, and without the memory.
  std::optional<load> read_next();
  /// Has `account` stand at `num_bytes`. False if the merge is then short of memory.
  bool charge(std::size_t& account, std::size_t num_bytes);

  const sort_context& context_;
  track& from_;
  merge_readers& shared_;
  bool is_all_open_ = false;
  std::stop_source halt_;
  std::stop_callback<std::function<void()>> on_shared_halt_{shared_.halt.get_token(),
                                                            [this] { halt_.request_stop(); }};

  // The reading thread's, but for the loads that it has handed over.
  std::uint64_t num_records_ = 0;
  std::uint64_t offset_ = 0;
  loader input_;
  std::array<buffer, num_loads> memory_;
  std::array<std::size_t, num_loads> charged_{}; ///< For those that hold long lines.
  std::size_t charged_for_source_ = 0;
  std::atomic<bool> is_alone_ = false;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<load> ready_;
  std::uint64_t num_read_ = 0;
  std::uint64_t num_freed_ = 0;
  bool is_reading_ = false;
  bool has_ended_ = false;
  std::exception_ptr failure_;
  request_group reads_;
};

} // namespace squaresort::detail
