#pragma once

#include <squaresort/file_job.hpp>

#include "formats/input_set.hpp"
#include "io/output_file.hpp"

namespace squaresort::detail {

/// The files that a sort makes, and the order in which they take their names.
class job_outputs {
public:
  /// Checks that each can be written, and that the report would replace none of the job's files.
  job_outputs(system_calls& calls, const file_job& job);

  [[nodiscard]] output_file& result() { return result_; }
  [[nodiscard]] const output_file& result() const { return result_; }

  /// Opens the result, and tells the job's owner what it asked to know.
  const file& open(const std::stop_token& stop);
  /// The same, in a file that other processes can find.
  const file& open_shared();

  /// Writes the report, if the job wants one. It does not yet take its name.
  void write_stats(std::string_view json);
  /// Puts the report in place, then the finished result. A null `inputs` says that an earlier
  /// process has renamed the result already.
  void publish(const input_set* inputs);

private:
  void announce(const output_file& opened) const;

  system_calls& calls_;
  const file_job& job_;
  output_file result_;
  std::optional<output_file> stats_;
};

} // namespace squaresort::detail
