#pragma once

#include <functional>

#include "formats/input_set.hpp"
#include "io/file_writer.hpp"

namespace squaresort::detail {

/// How far a sort's output has come.
struct output_position {
  std::uint64_t num_bytes = 0;
  std::uint32_t crc = 0;
};

/// Writes a sort's result as a file of its format: the inputs' preamble, then the records.
class output_sink final : public sink {
public:
  struct settings {
    std::string path; ///< Which chooses the filter.
    std::size_t ring_bytes;
    bool seekable;
    std::stop_token stop;
    /// Keep `position` whole, for a checkpoint, and go on from here.
    std::optional<output_position> resume;
  };

  /// `open` is called when the output begins, so that a FIFO's reader may come late.
  output_sink(std::function<const file&()> open, const input_set& inputs, settings chosen);

  void begin(std::uint64_t most_bytes) override;
  [[nodiscard]] std::string_view convert(std::string_view records,
                                         std::string& room) const override;
  void append(std::string_view bytes) override;
  /// Makes all that was appended durable.
  void sync();
  /// Ends the file, and waits for the writes.
  void close();

  [[nodiscard]] const output_position& position() const { return position_; }
  [[nodiscard]] std::uint64_t bytes_written() const {
    return writer_ ? writer_->bytes_written() : 0;
  }

private:
  std::function<const file&()> open_;
  const input_set& inputs_;
  settings settings_;
  const byte_filter* filter_ = nullptr;
  output_position position_;
  const file* file_ = nullptr;
  std::unique_ptr<file_writer> writer_;
};

/// Whether the file at `path` starts with the output that `position` describes.
bool holds_output(system_calls& calls, const std::filesystem::path& path,
                  const output_position& position);

} // namespace squaresort::detail
