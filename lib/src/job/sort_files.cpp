#include "job/file_jobs.hpp"

#include "engine/run.hpp"
#include "formats/input_sequence.hpp"
#include "job/checkpoint.hpp"
#include "job/report_json.hpp"
#include "job/sort_setup.hpp"

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

std::string full_path(const fs::path& path) {
  std::error_code has_no_name;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path), has_no_name);
  return has_no_name ? fs::absolute(path) : resolved;
}

/// The job as a fresh checkpoint would describe it.
manifest describe_job(const sort_setup& setup) {
  const output_file& output = setup.outputs.result();
  if (setup.inputs.has_pipe()) {
    throw usage_error(
        "a checkpoint needs regular files as input, since a pipe cannot be read again",
        {{"checkpoint"}});
  }
  if (output.is_stream())
    throw usage_error("a checkpoint needs a regular file as output", {{"checkpoint"}, {"output"}});
  manifest wanted;
  wanted.order = setup.format.description;
  wanted.output = full_path(output.target());
  wanted.partial_output = full_path(output.unused_name());
  for (const input_set::entry& each : setup.inputs.entries())
    wanted.inputs.push_back({full_path(each.file.path), *each.file.stamp});
  return wanted;
}

/// One sort of files. The constructor checks all that can be checked before any work.
class file_sort {
public:
  file_sort(const file_job& job, const file_format& format, const options& settings)
      : setup_(job, format, settings), output_(setup_.outputs.result()) {
    if (!job.checkpoint.empty()) {
      checkpoint_.emplace(setup_.calls, job.checkpoint, describe_job(setup_), setup_.disks);
      setup_.disks = checkpoint_->disk_specs();
    }
    plan_ = make_plan(setup_.budget.request(format.layout(), setup_.inputs.size(), setup_.disks));
    setup_.check_room(checkpoint_ ? checkpoint_->remaining(setup_.needs(plan_))
                                  : setup_.needs(plan_));
  }

  report run() {
    const std::unique_ptr<sort_context> context =
        setup_.make_context(checkpoint_ ? checkpoint_->open_disks(plan_, setup_.budget.memory_bytes)
                                        : setup_.open_disks());
    const bool published = checkpoint_ && checkpoint_->published();
    output_sink sink = open_output(published);
    sort(*context, sink);

    setup_.format.review->deliver(setup_.job, true);
    context->enter("sync");
    sink.close();
    if (!published) output_.finish(sink.position().num_bytes);
    report result = context->summary();
    result.bytes_read += setup_.inputs.bytes_read;
    result.bytes_written += sink.bytes_written();
    setup_.outputs.write_stats(report_to_json(result));
    if (checkpoint_) checkpoint_->complete();
    context->check_stop();
    setup_.outputs.publish(published ? nullptr : &setup_.inputs);
    if (checkpoint_) checkpoint_->remove(setup_.job.on_done);
    else if (setup_.job.on_done) setup_.job.on_done();
    return result;
  }

private:
  output_sink open_output(bool published) {
    const std::stop_token& stop = setup_.budget.engine.stop_token;
    const file* target = nullptr;
    if (checkpoint_ && !published)
      target = &output_.open_named(checkpoint_->partial_output(), true);
    else if (!checkpoint_ && !output_.is_stream()) target = &setup_.outputs.open(stop);
    // Scratch on the same file system would otherwise take the output's room.
    if (target != nullptr && !setup_.job.unique)
      std::ignore = target->reserve(0, setup_.inputs.size().value_or(0));
    return {[this, target, stop]() -> const file& {
              return target != nullptr ? *target : setup_.outputs.open(stop);
            },
            setup_.inputs,
            {setup_.job.outputs.front(), plan_.ring_bytes, !output_.is_stream(), stop,
             checkpoint_ ? std::optional(checkpoint_->saved_output()) : std::nullopt}};
  }

  void sort(sort_context& context, output_sink& sink) {
    if (checkpoint_) checkpoint_->attach(context, plan_, sink);
    if (checkpoint_ && checkpoint_->saved().complete) return;
    input_sequence input(setup_.inputs, checkpoint_ ? checkpoint_->saved().input_bytes : 0);
    run_sort(context, plan_, input, sink, checkpoint_ ? &*checkpoint_ : nullptr);
    setup_.inputs.check_unchanged(); // Before a checkpoint calls the output complete.
  }

  sort_setup setup_;
  output_file& output_;
  std::optional<checkpoint> checkpoint_;
  sort_plan plan_;
};

} // namespace

report sort_files(const file_job& job, const file_format& format, const options& settings) {
  return file_sort(job, format, settings).run();
}

} // namespace squaresort::detail
