#pragma once

#include "formats/convert/conversion.hpp"
#include "formats/record_reader.hpp"
#include "records/keys/key_bytes.hpp"

namespace squaresort::detail {

// Rows of any bytes, behind their normalised keys, as the records of records/lines/keyed_order.hpp.
//
// The engine finds a record from any offset by its terminator, which a length in front would not
// allow. So a zero ends each record, and within the row 0 is written as 1 1, and 1 as 1 2.

/// Whether `text` has a byte that a row must escape. One look can serve many rows.
inline bool needs_escapes(std::string_view text) {
  return text.find('\0') != std::string_view::npos || text.find('\1') != std::string_view::npos;
}

/// Appends a row to the keys that were written last, and `line_end` to the row.
void end_keyed_row(growing_buffer& records, std::string_view row, std::string_view line_end,
                   bool may_need_escapes);

/// The records that a converter makes of a file's rows.
class keyed_row_reader : public record_reader {
public:
  keyed_row_reader(byte_reader text, std::unique_ptr<const block_converter> converter,
                   const read_limits& limits, std::uint64_t lines_before);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return records_.guessed_size();
  }
  [[nodiscard]] std::uint64_t least_file_bytes() const override { return row_bytes_; }
  [[nodiscard]] row_totals totals() const override { return records_.totals(); }
  [[nodiscard]] std::size_t extra_bytes() const override { return records_.extra_bytes(); }
  [[nodiscard]] std::optional<waypoint> find_record(std::uint64_t offset) override {
    const std::optional<std::uint64_t> found = records_.find_unit(offset);
    return found ? std::optional(waypoint{0, *found, waypoint::unknown_lines}) : std::nullopt;
  }
  void end_at(const waypoint& place) override { records_.end_at(place.taken_bytes); }
  void find_way(std::uint64_t position, input_cursor& way) override {
    records_.find_way(position, way);
  }
  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override {
    return records_.skip(num_bytes, way, stop);
  }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    return records_.read(into, stop);
  }

protected:
  [[nodiscard]] std::uint64_t lines_read() const { return records_.num_lines(); }

private:
  std::uint64_t row_bytes_;
  conversion records_;
};

/// The rows without their keys, in `room` unless they are a part of `records`.
std::string_view restore_keyed_rows(std::string_view records, std::string& room);

} // namespace squaresort::detail
