#pragma once

#include "cluster/input_shares.hpp"
#include "cluster/shared_output.hpp"
#include "engine/fitted_shape.hpp"
#include "job/checkpoint/job_journal.hpp"

namespace squaresort::detail {

/// One rank's part in a sort or a merge of files that all ranks can see. Every rank takes the three
/// steps. Only rank 0 should have a report and warnings in its job.
///
/// With a checkpoint, each rank saves the columns of its share in a folder of its own. The second
/// pass is not saved, since it would have to begin again whenever one rank has lost its scratch.
class cluster_sort {
public:
  /// Checks all that can be checked before any work, and makes the unfinished parts. Throws on all
  /// ranks or on none: see `messenger::together`.
  cluster_sort(messenger& world, const file_job& job, options settings, input_state state);

  /// If this throws, the other ranks are not listening. Remove the `unfinished_files`, and end
  /// them.
  void run();
  /// Writes the report, and gives the parts their names. Throws like the constructor. On rank 0 it
  /// returns the totals.
  report publish();

  [[nodiscard]] std::span<const std::string> unfinished_files() const { return output_->hidden; }

private:
  /// Rank 0 finishes the renames of a killed job, and each rank removes its checkpoint of that.
  void recover(system_calls& calls);
  /// Throws on all ranks unless they agree on the order, the inputs' sizes, the parts and the
  /// budget.
  void require_same_job();
  void open_disks();
  /// Sorts this rank's share into columns.
  row_totals read(fitted_sort& steps, input_tracks& input);
  void write(fitted_sort& steps, piece_sorter& workers, const row_totals& rows);
  /// Whether each record takes what its text does in the output, whatever the others are.
  [[nodiscard]] bool has_predictable_size() const;

  messenger& world_;
  file_job job_;
  input_review review_{job_};
  std::unique_ptr<file_format> format_;
  std::unique_ptr<job_publication> publishing_;
  bool is_done_ = false; ///< A killed job was this one, and its result is in place.
  std::unique_ptr<job_setup> setup_;
  std::unique_ptr<job_outputs> outputs_;
  input_share share_;
  std::unique_ptr<job_journal> journal_;
  sort_plan plan_;
  std::unique_ptr<sort_context> context_;
  std::unique_ptr<shared_output> output_;
  report own_; ///< On rank 0, it has the outputs of all.
};

} // namespace squaresort::detail
