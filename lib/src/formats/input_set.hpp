#pragma once

#include <atomic>
#include <mutex>

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// A job's inputs, as files of one format. It holds no descriptor, so there may be thousands.
/// Thread-safe.
class input_set {
public:
  struct entry {
    input_file file;
    std::optional<std::uint64_t> record_bytes{}; ///< Unknown for a pipe, or behind a filter.
    std::shared_ptr<device> home{};              ///< Null for a pipe.

    /// `record_bytes`, or else the size of the file, or else 0.
    [[nodiscard]] std::uint64_t guessed_bytes() const {
      return record_bytes.value_or(file.stamp.value_or(file_stamp{}).size);
    }
  };

  /// Looks at the start of every regular file now, so that a bad one is refused before any work.
  input_set(device_set& devices, const std::vector<std::string>& paths, const file_format& format,
            std::size_t max_header_bytes = SIZE_MAX);

  /// Opens an input at its first record. A pipe can be opened only once.
  [[nodiscard]] std::unique_ptr<record_reader> open(std::size_t index, const std::stop_token& stop);

  [[nodiscard]] const std::vector<entry>& entries() const { return entries_; }
  [[nodiscard]] const file_format& format() const { return format_; }
  /// Of all records, if that is known.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
  [[nodiscard]] bool has_pipe() const;
  /// What goes before the sorted records. With pipes, it is complete only when they have been read.
  [[nodiscard]] preamble start() const;
  /// Throws `io_error` if a file has changed since it was first seen.
  void check_unchanged() const;

  std::atomic<std::uint64_t> bytes_read = 0; ///< Of records; its readers count them.

private:
  const file_format& format_;
  std::size_t max_header_bytes_;
  std::vector<entry> entries_;
  std::optional<std::uint64_t> size_ = 0;
  mutable std::mutex mutex_;
  preamble start_;
  std::size_t header_input_ = SIZE_MAX;
};

} // namespace squaresort::detail
