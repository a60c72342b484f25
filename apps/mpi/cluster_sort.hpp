#pragma once

#include "common/data_format.hpp"
#include "common/report_json.hpp"
#include "common/resources.hpp"
#include "common/text_output.hpp"
#include "io/file_writer.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

/// One rank's part in a sort. The members are its steps, in order. Those that may fail before the
/// work begins talk to no other rank, so that the ranks can compare their failures in between.
class cluster_sort {
public:
  /// Checks the flags, this rank's view of the input, and its disks.
  cluster_sort(communicator& world, const cli::arguments& given);

  /// What all ranks must agree on: the order and the inputs' sizes.
  [[nodiscard]] std::string job_description() const;
  /// On rank 0: makes the unfinished output, and returns its name.
  std::string create_output();
  /// Opens that file, unless this is the only rank and it has no name.
  void open_output(const std::string& path);
  /// Collective.
  void run();

private:
  void select_share();
  std::uint64_t sort(detail::sort_context& context, detail::file_writer& writer);
  void finish(const cli::rank_report& own, std::uint64_t output_size);

  communicator& world_;

  cli::data_format format_;
  cli::resources settings_;
  detail::file_source input_;
  std::uint64_t total_bytes_ = 0;
  detail::output_file output_;
  std::optional<cli::text_output> stats_;
  detail::sort_plan plan_;
  detail::file target_;
  std::optional<cli::remove_on_signal> cleanup_;
};

} // namespace squaresort::mpi
