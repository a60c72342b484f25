#pragma once

#include "io/stream.hpp"

#include <squaresort/detail/buffer.hpp>
#include <squaresort/detail/record_order.hpp>
#include <squaresort/error.hpp>

#include <functional>

namespace squaresort::detail {

/// A line is longer than the limit.
class line_too_long : public usage_error {
public:
  line_too_long(const std::string& place, std::uint64_t length, std::size_t limit);
};

/// Reads a source as loads of whole records, the next while the last is being used.
class loader {
public:
  struct limits {
    std::size_t load_bytes;
    std::uint64_t max_loads = UINT64_MAX;
    std::uint64_t max_bytes = UINT64_MAX; ///< To read from the source.
    bool end_on_pages = true; ///< Shorten loads a little, so that the next read is aligned.
  };
  /// Takes a load. `last` says that the source or `max_bytes` has run out, and then the other
  /// buffer is free. Only a last load can be empty.
  using visitor = std::function<void(std::span<char> records, bool last)>;

  /// Loads the user's input, which is yet to be counted and encoded. The caller keeps
  /// `num_records` up to date with the loads, for messages.
  loader(source& from, record_layout layout, std::size_t max_line_bytes,
         const std::uint64_t& num_records, std::stop_token stop)
      : source_(from), layout_(layout), max_line_bytes_(max_line_bytes), num_records_(&num_records),
        stop_(std::move(stop)) {}
  /// Loads records that have been through that already.
  loader(source& from, record_layout layout) : source_(from), layout_(layout) {}

  /// Returns at a limit, at the end, or when a line has outgrown half of `load_bytes`. The result
  /// holds the last load.
  buffer run(const limits& bounds, const visitor& visit);

  /// Before any load: reads a little of the source, which the first load will still hold.
  std::string_view peek(std::size_t num_bytes);

  [[nodiscard]] bool is_input() const { return num_records_ != nullptr; }
  [[nodiscard]] bool at_end() const { return ended_; }
  /// The bytes taken from the source so far.
  [[nodiscard]] std::uint64_t read_bytes() const { return delivered_bytes_ + partial_.size(); }
  /// The bytes in no load yet, if that is known.
  [[nodiscard]] std::optional<std::uint64_t> bytes_left() const;
  /// The bytes that were read but are in no load yet: the start of a record.
  [[nodiscard]] std::size_t held_bytes() const { return partial_.size(); }

private:
  class pending_load;
  void check_lines(std::string_view loaded, std::size_t whole_bytes);

  source& source_;
  record_layout layout_;
  std::size_t max_line_bytes_ = 0;
  const std::uint64_t* num_records_ = nullptr;
  std::stop_token stop_;
  std::string partial_;
  std::uint64_t delivered_bytes_ = 0;
  bool ended_ = false;
};

} // namespace squaresort::detail
