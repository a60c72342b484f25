#pragma once

#include "common/resources.hpp"
#include "io/file_writer.hpp"
#include "job/report_json.hpp"
#include "job/sort_setup.hpp"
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
  [[nodiscard]] std::uint64_t share_start(std::uint64_t rank);
  std::uint64_t sort(detail::sort_context& context, detail::file_writer& writer);
  void finish(const detail::rank_report& own, std::uint64_t output_size);

  communicator& world_;
  cli::resources machine_;
  file_job job_;
  std::unique_ptr<detail::file_format> format_;
  detail::sort_setup setup_;
  std::uint64_t share_begin_ = 0;
  std::uint64_t share_end_ = 0;
  std::uint64_t output_records_ = 0; ///< That this rank wrote.
  detail::sort_plan plan_;
  detail::disk_list disks_;
  detail::file target_;
};

} // namespace squaresort::mpi
