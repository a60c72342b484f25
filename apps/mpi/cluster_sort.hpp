#pragma once

#include "common/resources.hpp"
#include "job/output/report_json.hpp"
#include "mpi/input_shares.hpp"
#include "mpi/shared_output.hpp"

namespace squaresort::mpi {

/// One rank's part in a sort. The members are its steps, in order. Those that may fail before the
/// work begins talk to no other rank, so that the ranks can compare their failures in between.
class cluster_sort {
public:
  /// Checks the flags and this rank's view of the input.
  cluster_sort(communicator& world, const cli::arguments& given,
               const detail::environment& machine);

  /// What all ranks must agree on: the order, the inputs' sizes, the parts and the budget.
  [[nodiscard]] std::string job_description() const;
  /// Collective.
  void divide_input() { share_.emplace(world_, setup_.inputs, share_start_); }
  /// Plans the sort of that share, and checks and opens this rank's disks.
  void open_disks();
  [[nodiscard]] shared_output& output() { return output_; }
  /// Collective.
  void run();
  /// On rank 0: writes the report, and gives the parts their names.
  void publish();

private:
  /// Returns what the readers have left out and added.
  detail::row_totals sort(detail::sort_context& context);
  void gather_reports(const report& own);

  communicator& world_;
  cli::resources machine_;
  file_job job_;
  std::unique_ptr<detail::file_format> format_;
  detail::sort_setup setup_;
  shared_output output_;
  input_place share_start_{};
  std::optional<input_share> share_;
  detail::sort_plan plan_;
  detail::disk_list disks_;
  report total_; ///< On rank 0, like the next.
  std::vector<detail::rank_report> ranks_;
};

} // namespace squaresort::mpi
