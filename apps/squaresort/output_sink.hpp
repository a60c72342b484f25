#pragma once

#include "io/file_source.hpp"
#include "io/file_writer.hpp"

namespace squaresort::cli {

/// How far a sort's output has come.
struct output_position {
  std::uint64_t num_bytes = 0;
  std::uint32_t crc = 0;
  std::uint64_t last_record_bytes = 0;
};

/// Writes a sort's result: the input's preamble, then the records.
class output_sink final : public detail::sink {
public:
  struct settings {
    detail::record_layout layout;
    std::size_t ring_bytes;
    bool seekable;
    /// Keep `position` whole, for a checkpoint, and go on from here.
    std::optional<output_position> resume;
  };

  /// `open` is called when the output begins, so that a FIFO's reader may come late.
  output_sink(std::function<const detail::file&()> open, const detail::file_source& input,
              const settings& chosen)
      : open_(std::move(open)), input_(input), settings_(chosen),
        position_(chosen.resume.value_or(output_position{})) {}

  void begin(std::uint64_t most_bytes) override;
  void append(std::string_view records) override;
  /// Makes all that was appended durable.
  void sync();
  void close();

  [[nodiscard]] const output_position& position() const { return position_; }
  [[nodiscard]] std::uint64_t bytes_written() const {
    return writer_ ? writer_->bytes_written() : 0;
  }

private:
  void write(std::string_view data);

  std::function<const detail::file&()> open_;
  const detail::file_source& input_;
  settings settings_;
  output_position position_;
  const detail::file* file_ = nullptr;
  std::unique_ptr<detail::file_writer> writer_;
};

/// Whether the file at `path` starts with the output that `position` describes.
bool holds_output(const std::filesystem::path& path, const output_position& position);

} // namespace squaresort::cli
