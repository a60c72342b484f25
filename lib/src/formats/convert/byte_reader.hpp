#pragma once

#include "io/files/byte_source.hpp"

#include <functional>
#include <memory>
#include <string>

namespace squaresort::detail {

/// A file's bytes as a format or a filter reads them: in sequence, with a look ahead.
class byte_reader {
public:
  /// `origin` must outlive the reader.
  byte_reader(std::unique_ptr<byte_source> bytes, const input_file& origin)
      : bytes_(std::move(bytes)), origin_(&origin) {}

  /// The next bytes, which stay unread: at least `num_bytes`, or all that are left.
  std::string_view peek(std::size_t num_bytes, const std::stop_token& stop);
  /// Fills `into`; returns less only at the end.
  std::size_t read(std::span<char> into, const std::stop_token& stop);
  /// See `byte_source`.
  std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop, cursor_view way = {});
  void find_way(std::uint64_t position, input_cursor& way) { bytes_->find_way(position, way); }
  [[nodiscard]] std::size_t extra_bytes() const {
    return bytes_->extra_bytes() + (peeked_.size() > mib ? peeked_.size() : 0);
  }
  [[nodiscard]] std::size_t coming_bytes(std::size_t wanted) const {
    const std::size_t held = std::min(wanted, ahead().size());
    return held == wanted ? held : held + bytes_->coming_bytes(wanted - held);
  }
  /// Passes over the next `wanted`, and all before it. False if there is none.
  bool skip_past(char wanted);
  /// Makes `read` take this position for the end.
  void end_at(std::uint64_t position) { end_ = position; }

  [[nodiscard]] std::uint64_t position() const { return position_; }
  [[nodiscard]] std::optional<std::uint64_t> size() const { return bytes_->size(); }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const { return bytes_->guessed_size(); }
  [[nodiscard]] std::optional<char> last_byte() const { return bytes_->last_byte(); }
  /// See `source::page_offset`.
  [[nodiscard]] std::size_t page_offset() const {
    return (bytes_->page_offset() - ahead().size()) % page_bytes;
  }
  [[nodiscard]] const input_file& origin() const { return *origin_; }

  std::function<void(std::string_view)> watch; ///< Sees all that `read` gives, and may throw.
  bool is_decoded = false;                     ///< The bytes are those within a compressed file.

private:
  [[nodiscard]] std::string_view ahead() const {
    return std::string_view(peeked_).substr(passed_bytes_);
  }

  std::unique_ptr<byte_source> bytes_;
  const input_file* origin_;
  std::string peeked_;
  std::size_t passed_bytes_ = 0; ///< Of those.
  std::uint64_t position_ = 0;
  std::uint64_t end_ = UINT64_MAX;
};

} // namespace squaresort::detail
