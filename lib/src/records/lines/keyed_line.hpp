#pragma once

#include "records/keys/line_key_writer.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

/// A line that carries the start of its normalised key: a byte for the length, the key, and the
/// line with its terminator. The rest of a key is made again where the starts are equal.
struct keyed_line {
  /// Six words. Longer keys would cost more in scratch than they save.
  static constexpr std::size_t most_key_bytes = 42;
  static constexpr std::size_t most_added_bytes = most_key_bytes + 1;
  /// What `write` may use of `out`, beside the line.
  static constexpr std::size_t room_bytes = line_key_writer::room_for(most_key_bytes) + 2;

  /// `line` has no terminator. Returns the end of the record.
  static char* write(const line_key_writer& keys, std::string_view line, char* out);

  explicit keyed_line(std::string_view record)
      : key(record.data() + 1, static_cast<std::size_t>(record.front() - zero_length)),
        terminated(key.end(), record.end()) {}

  [[nodiscard]] std::string_view line() const { return {terminated.data(), terminated.size() - 1}; }
  [[nodiscard]] bool key_may_go_on() const { return key.size() == most_key_bytes; }

  std::string_view key;
  std::string_view terminated;

private:
  static constexpr char zero_length = ' '; ///< Above either terminator.
};

/// The order of such records. Stable.
std::unique_ptr<record_order> make_keyed_line_order(std::shared_ptr<const line_key_writer> keys);

} // namespace squaresort::detail
