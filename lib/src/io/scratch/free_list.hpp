#pragma once

#include <cstdint>
#include <map>
#include <optional>

namespace squaresort::detail {

/// The gaps in a file.
class free_list {
public:
  /// From the front of the first gap that is long enough, so the file stays short.
  std::optional<std::uint64_t> take(std::uint64_t num_bytes);
  /// No byte of it may be free already.
  void add(std::uint64_t offset, std::uint64_t num_bytes);
  /// The length of the gap that ends at `offset`, or 0.
  [[nodiscard]] std::uint64_t bytes_before(std::uint64_t offset) const;

private:
  std::map<std::uint64_t, std::uint64_t> begins_; ///< By the gaps' ends. No two gaps touch.
};

} // namespace squaresort::detail
