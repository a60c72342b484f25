#pragma once

#include "io/files/file_writer.hpp"
#include "io/files/output_file.hpp"

#include <squaresort/file_job.hpp>

#include <deque>

namespace squaresort::detail {

/// Outputs whose bytes are given in order, and which take their names together.
class appended_files {
public:
  /// For the job's outputs, with what each is known to need.
  appended_files(const file_job& job, std::span<const std::uint64_t> sizes,
                 const access_limit& limit = {});

  void append(std::size_t part, std::string_view bytes) { writers_[part].append(bytes); }
  void publish();

private:
  device_set devices_{system_calls::real()};
  std::unique_ptr<publication> names_;
  std::deque<output_file> outputs_;
  std::deque<file_writer> writers_;
};

} // namespace squaresort::detail
