#pragma once

#include "engine/columns/journal.hpp"
#include "io/scratch/private_disk.hpp"
#include "job/output/job_outputs.hpp"

namespace squaresort::detail {

/// Where a job of files keeps its scratch and its unfinished parts, and what an earlier process has
/// left of them. This one is for a job without a checkpoint: it has nothing, and saves nothing.
class job_journal : public progress_journal {
public:
  /// What it saves the progress of. All must outlive its use.
  struct running_sort {
    sort_context* context = nullptr;
    const sort_plan* plan = nullptr;
    const input_tracks* input = nullptr;
    std::deque<output_sink>* output = nullptr;
    std::uint64_t others_bytes = 0; ///< Of its first input, before a rank's share.
  };

  /// Both must outlive it.
  job_journal(job_setup& job, job_outputs& files) : setup(job), outputs(files) {}

  [[nodiscard]] virtual plan_terms terms() const { return {}; }
  /// What the job still needs of `whole`, beyond the space that its files hold.
  [[nodiscard]] virtual space_needs remaining(space_needs whole) const { return whole; }
  virtual disk_list open_disks(const sort_plan& /*plan*/) {
    return make_private_disks(setup.calls, setup.disks, setup.most_scratch_file_bytes());
  }
  /// Null for a stream, which is opened when its turn comes, and for a part that is in place
  /// already.
  virtual const file* open_part(std::size_t part) {
    return outputs.part(part).is_stream() ? nullptr : &outputs.open(part);
  }

  [[nodiscard]] virtual reading_progress saved_input() const { return {}; }
  [[nodiscard]] virtual output_position saved_output(std::size_t /*part*/) const { return {}; }
  /// Ties it to a sort, whose figures it restores. False if that has nothing left to write.
  virtual bool attach(const running_sort& /*sort*/) { return true; }

  /// The parts are whole and durable in these files, which are those of `open_part`.
  virtual void complete(std::span<const file* const> /*parts*/) {}
  /// For each part, whether an earlier process has put it in place; or empty.
  [[nodiscard]] virtual std::vector<bool> published() const { return {}; }
  /// Once the result is in place: removes all that it has kept.
  virtual void discard() {}

protected:
  job_setup& setup;
  job_outputs& outputs;
};

} // namespace squaresort::detail
