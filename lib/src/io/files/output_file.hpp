#pragma once

#include "io/files/output_place.hpp"
#include "io/os/file.hpp"

#include <array>

namespace squaresort::detail {

/// Where a command's output goes. A regular file appears whole or not at all: it is written
/// beside its place, synced and renamed. Standard output, FIFOs and devices are written as they
/// are.
class output_file {
public:
  /// Empty or "-" is standard output. Follows symlinks, and checks that the place can be written.
  output_file(system_calls& calls, const std::string& path);
  output_file(const output_file&) = delete;
  output_file& operator=(const output_file&) = delete;
  ~output_file();

  [[nodiscard]] bool is_stream() const { return is_stream_; }
  /// The file that will be replaced.
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  /// The target's folder; empty for a stream.
  [[nodiscard]] std::filesystem::path folder() const {
    return is_stream_ ? "" : folder_of(target_);
  }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// A hidden name beside the target that no other job has.
  [[nodiscard]] std::filesystem::path unused_name() const;

  /// Opens a stream, or makes a file with no name where the file system can.
  /// `stop` ends the wait for a pipe's reader.
  const file& open(const std::stop_token& stop = {});
  /// Opens or makes a file that others can find. Unless `keep`, it goes when this object does.
  const file& open_named(const std::filesystem::path& path, bool keep);
  /// The name that the unfinished file has, if any.
  [[nodiscard]] const std::filesystem::path& temporary() const { return temporary_; }

  /// Cuts a file to `size`, gives it the attributes of the old, and makes it durable.
  void finish(std::uint64_t size);
  /// Closes a finished stream, so that its reader sees the end.
  void close_stream() { file_.close(); }
  /// Puts the finished file in place, durably. If that fails, the old one is still there.
  void publish() { publish_together(std::array{this}); }
  /// The same for several: all take their names, or after an error none.
  static void publish_together(std::span<output_file* const> outputs);

  /// Where a file system that cannot exchange two names keeps the old file meanwhile.
  static std::filesystem::path backup_of(const std::filesystem::path& temporary) {
    return temporary.native() + ".old";
  }

private:
  /// What became of the old file when the new one took its name.
  enum class old_file : std::uint8_t { none, exchanged, backed_up, gone };

  file open_stream(const std::stop_token& stop);
  void give_a_name(bool alone);
  void take_name(bool alone);
  [[nodiscard]] old_file back_up();
  void give_name_back() noexcept;
  void drop_old() noexcept;

  system_calls& calls_;
  output_place place_;
  std::string name_;
  std::filesystem::path target_;
  bool is_stream_ = true;
  std::filesystem::path temporary_;
  bool keep_ = false;
  file file_;
  old_file old_ = old_file::none;
};

} // namespace squaresort::detail
