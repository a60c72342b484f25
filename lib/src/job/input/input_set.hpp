#pragma once

#include "formats/file_format.hpp"
#include "formats/sniff/compression.hpp"
#include "io/queue/device.hpp"

#include <map>
#include <mutex>

namespace squaresort::detail {

/// A job's inputs, as files of one format. It holds no file open and keeps little of each, so there
/// may be very many. Thread-safe once they have been looked at.
class input_set {
public:
  struct entry {
    input_file file;
    device* home = nullptr; ///< Null for a pipe.
    /// Unknown for a pipe, and for a file that is decoded or converted.
    std::optional<std::uint64_t> record_bytes{};
    std::uint64_t guessed_bytes = 0; ///< From the start of the file; 0 for a pipe.
    std::uint64_t header_lines = 0;
    bool should_be_sorted = false;
    bool was_seen = false;
    bool lacks_mark = false; ///< It has text, but no byte-order mark.
    bool is_decoded = false;
    bool is_converted = false;
  };

  /// What the inputs of one job share. All must outlive the set.
  struct surroundings {
    device_set& devices;
    file_format& format;
    input_review& review;
    const compression& codecs;
  };

  /// Looks at the start of every regular file now, so that a bad one is refused before any work.
  input_set(const surroundings& job, const std::vector<std::string>& paths,
            const read_limits& limits,
            const std::function<bool(const std::string& path)>& should_be_sorted);

  /// Does the same for the first `most` pipes, and waits for them. The others may get no writer
  /// until those have been read. It stops early where `has_room` denies that so many can be read.
  void look_at_pipes(std::size_t most, const std::stop_token& stop,
                     const std::function<bool(std::size_t)>& has_room = {});
  /// Opens an input at its first record. A pipe can be opened only once.
  [[nodiscard]] std::unique_ptr<record_reader> open(std::size_t index, const std::stop_token& stop);

  [[nodiscard]] const std::vector<entry>& entries() const { return entries_; }
  [[nodiscard]] file_format& format() const { return job_.format; }
  /// Of all records, if that is known.
  [[nodiscard]] std::optional<std::uint64_t> size() const;
  /// The same, or else a guess. Nothing if there is a pipe.
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const;
  /// The same, if all inputs have been seen and their headers state it.
  [[nodiscard]] std::optional<std::uint64_t> stated_size() const;
  /// See `record_reader`.
  [[nodiscard]] std::uint64_t least_file_bytes() const { return least_file_bytes_; }
  [[nodiscard]] std::size_t num_pipes() const { return num_pipes_; }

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
  /// Decompresses an input, if it is compressed.
  byte_reader decoded(byte_reader bytes, std::size_t index, const std::stop_token& stop);
  /// See `reading`.
  std::optional<byte_reader> open_again(std::size_t index, const std::stop_token& stop);
  void note_start(std::size_t index, record_reader& records, bool is_decoded);
  void look_at_files();

  surroundings job_;
  std::vector<entry> entries_;
  std::vector<traffic> traffic_;
  std::uint64_t least_file_bytes_ = 0;
  std::size_t num_pipes_ = 0;
  std::atomic<std::uint64_t> surveyed_bytes_ = 0;

  mutable std::mutex mutex_;
  preamble start_;
  std::size_t header_input_ = SIZE_MAX;
  std::size_t encoding_input_ = SIZE_MAX;
  std::uint64_t stated_bytes_ = 0;
  // Pipes that have been opened, and those that have also been looked at.
  std::map<std::size_t, byte_reader> opened_;
  std::map<std::size_t, std::unique_ptr<record_reader>> waiting_;
};

} // namespace squaresort::detail
