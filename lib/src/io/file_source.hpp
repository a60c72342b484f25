#pragma once

#include "io/input_file.hpp"
#include "io/request_queue.hpp"
#include "io/stream.hpp"
#include "io/text_start.hpp"

namespace squaresort::detail {

/// The records of several files and pipes, as one stream. For lines it leaves out byte-order marks
/// and headers, and ends each input with a terminator.
class file_source final : public source {
public:
  struct settings {
    record_layout layout;
    std::uint64_t header_lines = 0;
    std::size_t max_header_bytes = SIZE_MAX;
  };

  /// Looks at every regular file now, so that a bad one is refused before any work.
  file_source(const std::vector<std::string>& paths, const settings& chosen);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  [[nodiscard]] std::size_t page_offset() const override;
  [[nodiscard]] std::string locate(std::uint64_t offset, std::uint64_t num_records) const override;

  /// From now on gives only the stream's bytes from `begin` to `end`. No input may be a pipe.
  void select(std::uint64_t begin, std::uint64_t end);

  /// What goes before the sorted lines: a byte-order mark if any input has one, and the first
  /// header. With pipes, it is complete only when they have been read.
  [[nodiscard]] std::string preamble() const {
    return std::string(has_mark_ ? byte_order_mark : "") + header_;
  }

  [[nodiscard]] const std::vector<input_file>& inputs() const { return inputs_; }
  [[nodiscard]] std::uint64_t bytes_read() const { return bytes_read_; }
  /// Throws `io_error` if a file has changed since it was first seen.
  void check_unchanged() const;

private:
  text_start read_start(const input_file& input,
                        const std::function<std::size_t(std::span<char>)>& read);
  void inspect(input_file& input);
  std::size_t read_file(const input_file& input, std::span<char> into);
  std::size_t read_pipe(const input_file& input, std::span<char> into, const std::stop_token& stop);

  settings settings_;
  std::vector<input_file> inputs_;
  std::optional<std::uint64_t> size_ = 0;
  bool has_mark_ = false;
  std::string header_;
  std::size_t header_input_ = SIZE_MAX;

  std::uint64_t selected_begin_ = 0;
  std::uint64_t bytes_left_ = UINT64_MAX;
  std::uint64_t bytes_read_ = 0;
  std::vector<std::uint64_t> starts_{0}; ///< In the stream, of the inputs up to the current one.
  std::uint64_t position_ = 0;           ///< In the current input's records.

  file pipe_;
  std::string pipe_start_;
  char last_byte_ = 0;
  bool pipe_ended_ = false;
  request_queue queue_{request_queue::solid_state_depth / 2};
};

} // namespace squaresort::detail
