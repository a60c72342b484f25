#pragma once

#include <string>
#include <string_view>

namespace squaresort::detail {

/// A layer between a format and its output file, such as compression. Thread-safe.
class byte_encoder {
public:
  virtual ~byte_encoder() = default;

  /// Encodes a stretch of whole records on its own, in `room`, so that all threads can share the
  /// work. The stretches, one after another, make a valid file.
  [[nodiscard]] virtual std::string_view encode(std::string_view plain,
                                                std::string& room) const = 0;
  /// What ends such a file.
  [[nodiscard]] virtual std::string_view trailer() const { return {}; }
};

/// Makes `room` at least this long. It never shrinks, so that it is not filled with zeros again.
inline char* at_least(std::string& room, std::size_t num_bytes) {
  if (room.size() < num_bytes) room.resize(num_bytes);
  return room.data();
}

} // namespace squaresort::detail
