#pragma once

#include "formats/convert/byte_reader.hpp"
#include "formats/convert/row_totals.hpp"
#include "formats/convert/wide_text.hpp"

namespace squaresort::detail {

/// What stands before a file's records, and goes on top of the output.
struct preamble {
  std::string mark;   ///< A byte-order mark. The output has one if any input has.
  std::string header; ///< The output has that of the first input that has one.
  std::optional<text_encoding> encoding{}; ///< Nothing for an empty or binary file.

  [[nodiscard]] bool same_text(const preamble& other) const {
    return mark == other.mark && header == other.header;
  }
};

/// Gives one file's records, in the layout of the format's order. Sizes and positions are those of
/// the records. Going to a cursor costs at most a block of a parser and a member of a codec.
class record_reader : public byte_source {
public:
  /// What the records are known to take in a plain output.
  [[nodiscard]] virtual std::uint64_t least_file_bytes() const { return size().value_or(0); }
  /// Of the rows that it has read up to its latest cursor, which at the end is all of them.
  [[nodiscard]] virtual row_totals totals() const { return {}; }

  // So that several machines can share a file whose size as records is unknown. Before any read:
  /// The way to a record that starts soon after `offset` in the file, if it can tell. No read may
  /// follow.
  [[nodiscard]] virtual std::optional<waypoint> find_record(std::uint64_t /*offset*/) {
    return std::nullopt;
  }
  /// Leaves out the records from such a place on.
  virtual void end_at(const waypoint& /*place*/) {}

  // Only for a format that `numbers_records`:
  /// Before any read: says how many records of the job come before those that it starts from.
  virtual void number_from(std::uint64_t /*first*/) {}
  /// At its end: the same for whatever follows.
  [[nodiscard]] virtual std::uint64_t next_number() const { return 0; }
  /// In place of any read: counts the records between the `taken_bytes` of two waypoints.
  [[nodiscard]] virtual std::uint64_t count_records(std::uint64_t /*begin*/, std::uint64_t /*end*/,
                                                    const std::stop_token& /*stop*/) {
    return 0;
  }

  preamble start;
  std::uint64_t header_lines = 0;
  bool converts = false; ///< It has a `conversion`, whose blocks the budget must cover.
};

/// For records that are the rest of a file, as they are.
class plain_reader : public record_reader {
public:
  explicit plain_reader(byte_reader rest) : bytes(std::move(rest)), first_(bytes.position()) {}

  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return bytes.guessed_size();
  }
  [[nodiscard]] std::size_t page_offset() const override { return bytes.page_offset(); }
  [[nodiscard]] std::size_t extra_bytes() const override { return bytes.extra_bytes(); }
  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override {
    return bytes.skip(num_bytes, stop, way);
  }
  void find_way(std::uint64_t position, input_cursor& way) override {
    bytes.find_way(first_ + position, way);
  }

protected:
  [[nodiscard]] std::uint64_t position() const { return bytes.position() - first_; }

  byte_reader bytes;

private:
  std::uint64_t first_;
};

} // namespace squaresort::detail
