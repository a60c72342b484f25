#pragma once

#include "io/files/file_attributes.hpp"
#include "io/files/output_place.hpp"
#include "io/files/publication.hpp"

namespace squaresort::detail {

/// Where a command's output goes. A regular file is written beside its place, and a `publication`
/// gives it its name or removes it. Standard output, FIFOs and devices are written as they are.
class output_file {
public:
  using name_source = std::function<std::filesystem::path()>;

  /// Empty or "-" is standard output. Follows symlinks, and checks that the place can be written.
  /// The `limit` holds unless it replaces a file, whose access it then has.
  output_file(system_calls& calls, const std::string& path, access_limit limit = {});

  [[nodiscard]] bool is_stream() const { return is_stream_; }
  /// The file that will be replaced.
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  /// The target's folder; empty for a stream.
  [[nodiscard]] std::filesystem::path folder() const {
    return is_stream_ ? "" : folder_of(target_);
  }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// Opens a stream, or makes a file with no name where the file system can, and else with its
  /// `hidden_name`. `stop` ends the wait for a pipe's reader.
  const file& open(const name_source& hidden_name, const std::stop_token& stop = {});
  /// Makes a file that others can find, or opens it if it `may_exist`.
  const file& open_named(const std::filesystem::path& path, bool may_exist);

  /// Cuts a file to `size`, gives it the attributes of the old, and makes it durable.
  void finish(std::uint64_t size);
  /// Closes a finished stream, so that its reader sees the end.
  void close_stream() { file_.close(); }

  /// The rename that puts the finished file in place, as that output of `names`.
  rename_step step_in(publication& names, std::size_t index);
  /// Whether it has no name yet, and would replace nothing.
  [[nodiscard]] bool is_new() const { return temporary_.empty() && !examine(target_, false); }
  /// If such a file is a job's only one, a single call puts it in place, and nothing is ever
  /// hidden.
  void publish_new();

private:
  file open_stream(const std::stop_token& stop);
  void link_as(const std::filesystem::path& path);

  system_calls& calls_;
  output_place place_;
  std::string name_;
  std::filesystem::path target_;
  bool is_stream_ = true;
  access_limit limit_;
  std::filesystem::path temporary_; ///< The name that the unfinished file has, if any.
  file file_;
};

} // namespace squaresort::detail
