#pragma once

#include "formats/convert/conversion.hpp"
#include "formats/file_format.hpp"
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
class keyed_row_reader final : public record_reader {
public:
  keyed_row_reader(byte_reader text, std::unique_ptr<const block_converter> converter,
                   const read_limits& limits, std::uint64_t lines_before);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return records_.guessed_size();
  }
  [[nodiscard]] std::uint64_t least_file_bytes() const override { return row_bytes_; }
  [[nodiscard]] row_totals totals() const override { return records_.totals(); }
  [[nodiscard]] conversion* rows() override { return &records_; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    return records_.read(into, stop);
  }

private:
  std::uint64_t row_bytes_;
  conversion records_;
};

/// Gives the rows back without their keys.
class keyed_row_writer final : public record_writer {
public:
  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override;
  [[nodiscard]] bool copies() const override { return true; }
};

} // namespace squaresort::detail
