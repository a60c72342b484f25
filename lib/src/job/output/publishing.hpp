#pragma once

#include "io/files/output_file.hpp"
#include "job/input/input_set.hpp"

#include <squaresort/file_job.hpp>

#include <deque>

namespace squaresort::detail {

/// The files that a sort makes, and the order in which they take their names.
class job_outputs {
public:
  /// Checks that each can be written, and that the report would replace none of the job's files.
  job_outputs(system_calls& calls, const file_job& job);

  [[nodiscard]] std::size_t num_parts() const { return parts_.size(); }
  [[nodiscard]] output_file& part(std::size_t index) { return parts_.at(index); }
  [[nodiscard]] const std::deque<output_file>& parts() const { return parts_; }
  /// For each part its folder, which is empty for a stream.
  [[nodiscard]] std::vector<std::filesystem::path> folders() const;

  /// Opens a part, and tells the job's owner what it asked to know.
  const file& open(std::size_t index, const std::stop_token& stop);

  /// Writes the report, if the job wants one. It does not yet take its name.
  void write_stats(std::string_view json);
  /// Puts the report in place, then the finished parts, but for those that an earlier process has
  /// `renamed` already.
  void publish(const input_set& inputs, const std::vector<bool>& renamed = {});

private:
  void announce(const output_file& opened) const;

  system_calls& calls_;
  const file_job& job_;
  std::deque<output_file> parts_;
  std::optional<output_file> stats_;
};

} // namespace squaresort::detail
