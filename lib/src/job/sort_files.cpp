#include "job/file_jobs.hpp"

#include "engine/plan/forecast.hpp"
#include "engine/run.hpp"
#include "job/checkpoint/checkpoint.hpp"
#include "job/output/report_json.hpp"
#include "job/setup/sort_setup.hpp"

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
  if (setup.inputs.has_pipe()) {
    throw usage_error(
        "a checkpoint needs regular files as input, since a pipe cannot be read again",
        {{"checkpoint"}});
  }
  manifest wanted;
  wanted.order = setup.format.description + (setup.merges ? " --merge" : "");
  for (const output_file& part : setup.outputs.parts()) {
    if (part.is_stream())
      throw usage_error("a checkpoint needs a regular file as output",
                        {{"checkpoint"}, {"output"}});
    wanted.parts.push_back({full_path(part.target()), full_path(part.unused_name())});
  }
  for (const input_set::entry& each : setup.inputs.entries())
    wanted.inputs.push_back({full_path(each.file.path), *each.file.stamp});
  return wanted;
}

/// One sort or merge of files. The constructor checks all that can be checked before any work.
class file_sort {
public:
  file_sort(const file_job& job, file_format& format, const options& settings, input_state state)
      : setup_(job, format, settings, state), published_(job.outputs.size()) {
    if (!job.checkpoint.empty()) {
      checkpoint_.emplace(setup_.calls, job, describe_job(setup_), setup_.inputs, setup_.disks);
      setup_.disks = checkpoint_->disk_specs();
      published_ = checkpoint_->published();
    }
    plan_ = setup_.plan();
    setup_.layout.expect_loads(make_forecast(plan_, settings.shape).levels);
    setup_.check_room(checkpoint_ ? checkpoint_->remaining(setup_.needs(plan_))
                                  : setup_.needs(plan_));
  }

  report run() {
    const std::unique_ptr<sort_context> context =
        setup_.make_context(checkpoint_ ? checkpoint_->open_disks(plan_, setup_.budget.memory_bytes)
                                        : setup_.open_disks());
    for (std::size_t part = 0; part < published_.size(); ++part) open_part(part);
    input_tracks input(
        setup_.inputs,
        {plan_.lanes, plan_.request.keep_lanes_apart, plan_.column_bytes(), setup_.merges},
        checkpoint_ ? checkpoint_->saved_input() : std::vector<input_progress>());
    if (checkpoint_) checkpoint_->attach({context.get(), &plan_, &input, &sinks_});
    if (!checkpoint_ || !checkpoint_->saved().complete) sort(*context, input);

    setup_.format.review->deliver(setup_.job, true);
    context->enter("sync");
    finish_parts();
    if (checkpoint_) checkpoint_->complete(files_);
    report result = summary(*context, input);
    setup_.outputs.write_stats(report_to_json(result));
    context->check_stop();
    setup_.outputs.publish(setup_.inputs, published_);
    if (checkpoint_) checkpoint_->remove(setup_.job.on_done);
    else if (setup_.job.on_done) setup_.job.on_done();
    return result;
  }

private:
  /// A regular file is opened now, and a stream when its turn comes.
  void open_part(std::size_t part) {
    output_file& output = setup_.outputs.part(part);
    const std::stop_token& stop = setup_.budget.engine.stop_token;
    const file* opened = nullptr;
    if (checkpoint_ && !published_[part])
      opened = &output.open_named(checkpoint_->partial_output(part), true);
    else if (!checkpoint_ && !output.is_stream()) opened = &setup_.outputs.open(part, stop);
    // Scratch on the same file system would otherwise take the output's room.
    if (opened != nullptr && opened->size() == 0)
      std::ignore = opened->reserve(0, setup_.part_bytes(part));
    files_.push_back(opened);

    sinks_.emplace_back(setup_.inputs, setup_.budget.engine,
                        output_sink::settings{
                            .compressor = setup_.compressors[part],
                            .home = setup_.layout.home_of(part),
                            .open = [this, opened, part, &stop]() -> const file& {
                              return opened != nullptr ? *opened : setup_.outputs.open(part, stop);
                            },
                            .on_end =
                                [&output](std::uint64_t size) {
                                  if (!output.is_stream()) return;
                                  output.finish(size);
                                  output.close_stream();
                                },
                            .may_shrink = setup_.drops_records(),
                            .resume = checkpoint_
                                          ? std::optional(checkpoint_->saved().parts[part].written)
                                          : std::nullopt});
  }

  void sort(sort_context& context, input_tracks& input) {
    std::vector<output_part> parts;
    parts.reserve(sinks_.size());
    for (output_sink& sink : sinks_) parts.push_back({&sink, setup_.layout.lane_of(parts.size())});
    progress_journal* const journal = checkpoint_ ? &*checkpoint_ : nullptr;
    if (setup_.merges) run_merge(context, plan_, input.tracks(), parts, journal);
    else run_sort(context, plan_, input.tracks(), parts, journal);
    setup_.inputs.check_unchanged(); // Before a checkpoint calls the output complete.
  }

  void finish_parts() {
    wait_side_by_side(files_.size(), [this](std::size_t part) {
      if (files_[part] != nullptr)
        setup_.outputs.part(part).finish(sinks_[part].position().bytes.num_bytes);
    });
  }

  report summary(sort_context& context, const input_tracks& input) const {
    report result = context.summary();
    result.bytes_read += setup_.inputs.bytes_read();
    for (const input_progress& each : input.progress()) {
      result.input_bytes -= each.totals.key_bytes;
      result.blank_rows += each.totals.blank_rows;
    }
    for (const output_sink& sink : sinks_) {
      result.bytes_written += sink.bytes_written();
      result.outputs.push_back({setup_.job.outputs[result.outputs.size()],
                                sink.position().num_records, sink.position().bytes.num_bytes});
    }
    // A checkpoint of version 1 did not count the lines that it had written.
    if (sinks_.size() == 1 && !setup_.drops_records())
      result.outputs.front().records = result.records;
    return result;
  }

  sort_setup setup_;
  std::optional<checkpoint> checkpoint_;
  std::vector<bool> published_; ///< For each part, by an earlier process.
  sort_plan plan_;
  std::vector<const file*> files_; ///< For each part; null for a stream, or one that is published.
  std::deque<output_sink> sinks_;
};

} // namespace

report sort_files(const file_job& job, file_format& format, const options& settings) {
  return file_sort(job, format, settings, input_state::unsorted).run();
}

report merge_files(const file_job& job, file_format& format, options settings) {
  refuse_repeated_pipes(job);
  settings.shape = shape::fitted; // The inputs are its columns, whatever their shape.
  return file_sort(job, format, settings, input_state::sorted).run();
}

} // namespace squaresort::detail
