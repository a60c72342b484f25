#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// A job's inputs, as files of one format. It holds no file open, so there may be thousands.
/// Thread-safe once they have been looked at.
class input_set {
public:
  struct entry {
    input_file file;
    std::shared_ptr<device> home{}; ///< Null for a pipe.
    /// Unknown for a pipe, and for a file that is decoded or converted.
    std::optional<std::uint64_t> record_bytes{};
    std::uint64_t guessed_bytes = 0;             ///< From the start of the file; 0 for a pipe.
    std::uint64_t least_file_bytes = 0;          ///< See `record_reader`.
    std::optional<std::uint64_t> stated_bytes{}; ///< By its header, if the format has that.
    std::uint64_t header_lines = 0;
    std::optional<std::pair<std::uint64_t, std::uint64_t>> rows_between{}; ///< See `narrow`.
    bool was_seen = false;
    bool lacks_mark = false; ///< It has text, but no byte-order mark.
    bool is_decoded = false;
    bool is_converted = false;
  };

  /// Looks at the start of every regular file now, so that a bad one is refused before any work.
  input_set(device_set& devices, const std::vector<std::string>& paths, file_format& format,
            const read_limits& limits = {});

  /// Does the same for the first `most` pipes, and waits for them. The others may get no writer
  /// until those have been read.
  void look_at_pipes(std::size_t most, const std::stop_token& stop);
  /// Opens an input at its first record. A pipe can be opened only once.
  [[nodiscard]] std::unique_ptr<record_reader> open(std::size_t index, const std::stop_token& stop);

  /// From now on, an input that has `rows` is opened with only those between two places in its
  /// file.
  void narrow(std::size_t index, std::uint64_t begin, std::uint64_t end) {
    entries_.at(index).rows_between = {begin, end};
  }

  [[nodiscard]] const std::vector<entry>& entries() const { return entries_; }
  [[nodiscard]] const file_format& format() const { return format_; }
  /// Of all records, if that is known.
  [[nodiscard]] std::optional<std::uint64_t> size() const;
  /// The same, or else a guess. Nothing if there is a pipe.
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const;
  /// The same, if all inputs have been seen and their headers state it.
  [[nodiscard]] std::optional<std::uint64_t> stated_size() const;
  [[nodiscard]] std::uint64_t least_file_bytes() const;
  [[nodiscard]] bool has_pipe() const;
  /// What goes before the sorted records. With pipes, it is complete only when they have been read.
  [[nodiscard]] preamble start() const;
  /// Throws `io_error` if a file has changed since it was first seen.
  void check_unchanged() const;

  /// Whoever reads records counts them here.
  void count_records(std::size_t index, std::uint64_t num_bytes) {
    traffic_[index].record_bytes += num_bytes;
  }
  /// Of the records; but of the file itself, where they are decoded or converted.
  [[nodiscard]] std::uint64_t bytes_read() const;

  read_allowance allowance;

private:
  struct traffic {
    std::atomic<std::uint64_t> record_bytes = 0;
    std::atomic<std::uint64_t> file_bytes = 0;
  };

  byte_reader open_file(std::size_t index);
  std::unique_ptr<record_reader> read_start(std::size_t index, byte_reader bytes,
                                            const std::stop_token& stop);
  void note_start(std::size_t index, record_reader& records, bool is_decoded);
  void look_at_files();

  file_format& format_;
  std::vector<entry> entries_;
  std::deque<traffic> traffic_;
  mutable std::mutex mutex_;
  preamble start_;
  std::size_t header_input_ = SIZE_MAX;
  std::size_t encoding_input_ = SIZE_MAX;
  std::vector<std::unique_ptr<record_reader>> waiting_; ///< The pipes that have been looked at.
};

} // namespace squaresort::detail
