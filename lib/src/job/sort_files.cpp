#include "engine/run.hpp"
#include "job/checkpoint/checkpoint.hpp"
#include "job/file_jobs.hpp"
#include "job/output/part_splitter.hpp"

namespace squaresort::detail {
namespace {

/// One sort or merge of files. The constructor checks all that can be checked before any work.
class file_sort {
public:
  file_sort(const file_job& job, file_format& format, input_review& review, const options& settings,
            input_state state, job_publication& publishing)
      : setup_(job, format, review, settings, {state}), outputs_(setup_, publishing) {
    setup_.settle();
    journal_ = job.checkpoint.empty() ? std::make_unique<job_journal>(setup_, outputs_)
                                      : std::make_unique<checkpoint>(setup_, outputs_);
    plan_ = setup_.plan(journal_->terms());
    setup_.layout.expect_loads(setup_.inputs, make_forecast(plan_, settings.shape).levels);
    setup_.check_room(journal_->remaining(setup_.needs(plan_)));
  }

  report run() {
    const std::unique_ptr<sort_context> context = setup_.make_context(journal_->open_disks(plan_));
    const bool is_numbered = setup_.job.part_size > 0;
    if (is_numbered) outputs_.prepare_numbered();
    for (std::size_t part = 0; part < outputs_.num_parts() && !is_numbered; ++part) open_part(part);
    input_tracks& input =
        input_.emplace(setup_.inputs, setup_.track_settings(plan_), journal_->saved_input());
    if (journal_->attach({context.get(), &plan_, &input, &sinks_})) sort(*context, input);
    const row_totals rows = input.progress().totals;

    context->enter("sync");
    wait_side_by_side(files_.size(), [this](std::size_t part) {
      if (files_[part] != nullptr)
        outputs_.part(part).finish(sinks_[part].position().bytes.num_bytes);
    });
    if (!is_numbered) journal_->complete(files_);
    report result = summary(*context, rows);
    result.outputs = outputs_.list();
    outputs_.publish(result, {}, journal_->published());
    journal_->discard();
    return result;
  }

private:
  void open_part(std::size_t part) {
    const file* const opened = files_.emplace_back(journal_->open_part(part));
    // Scratch on the same file system would otherwise take the output's room.
    if (opened != nullptr && opened->size() == 0)
      std::ignore = opened->reserve(0, setup_.part_bytes(part));
    output_sink::settings chosen =
        outputs_.sink_settings(part, [this, opened, part]() -> const file& {
          // A sort has read all its input by now. What goes into a pipe cannot be taken back.
          if (!setup_.merges() && part == 0) conclude();
          return opened != nullptr ? *opened : outputs_.open(part);
        });
    chosen.start = journal_->saved_output(part);
    sinks_.emplace_back(setup_.inputs, setup_.budget.engine, std::move(chosen));
  }

  part_splitter::settings splitter_settings() {
    const std::uint64_t most_bytes = setup_.job.part_size;
    const output_sink::settings first = outputs_.sink_settings(0, {});
    const auto part = [this, most_bytes](std::size_t index) -> output_sink& {
      return most_bytes == 0 ? sinks_[index] : outputs_.add_numbered();
    };
    return {part,       first.compressor, first.keeps_crc,
            most_bytes, sinks_.size(),    setup_.keeps_groups()};
  }

  void sort(sort_context& context, input_tracks& input) {
    std::vector<output_part> parts;
    parts.reserve(sinks_.size());
    for (output_sink& sink : sinks_) parts.push_back({&sink, setup_.layout.lane_of(parts.size())});
    std::optional<part_splitter> splitter;
    if (setup_.splits()) parts = {{&splitter.emplace(setup_.inputs, splitter_settings())}};
    if (setup_.merges()) run_merge(context, plan_, input.tracks(), parts, *journal_);
    else run_sort(context, plan_, input.tracks(), parts, *journal_);
    conclude();
    setup_.inputs.check_unchanged(); // Before a checkpoint calls the output complete.
  }

  void conclude() const {
    // With a limit of 0, the inputs may be left unread.
    if (setup_.job.limit != 0) setup_.format.conclude(input_->progress().totals);
  }

  report summary(sort_context& context, const row_totals& rows) {
    report result = context.summary();
    add_reading(result, setup_.inputs, rows);
    for (std::size_t part = 0; part < sinks_.size(); ++part) {
      report::output written = describe_part(setup_.job.outputs[part], sinks_[part]);
      // A checkpoint of version 1 did not count the lines that it had written.
      if (sinks_.size() == 1 && !setup_.drops_records()) written.records = result.records;
      outputs_.note(written, sinks_[part].bytes_written());
    }
    result.bytes_written += outputs_.bytes_written();
    return result;
  }

  job_setup setup_;
  job_outputs outputs_;
  std::unique_ptr<job_journal> journal_;
  sort_plan plan_;
  std::vector<const file*> files_; ///< See `job_journal::open_part`.
  std::deque<output_sink> sinks_;
  std::optional<input_tracks> input_;
};

report run_file_sort(const file_job& job, file_format& format, const options& settings,
                     input_state state) {
  system_calls& calls = system_calls::of(settings.environment);
  job_publication publishing(job, calls, format.identity(), state);
  const job_publication::recovery found = publishing.recover();
  if (found.spent_checkpoint) checkpoint::discard_spent(calls, job);
  if (found.is_done) return publishing.conclude();
  publishing.start_afresh();

  input_review review(job);
  const auto work = [&] {
    return file_sort(job, format, review, settings, state, publishing).run();
  };
  report result = state == input_state::sorted ? on_sorted_inputs(review, work) : work();
  // Last of all, since from then on the same command would sort again, and an input that the output
  // has replaced would count twice.
  publishing.end();
  return result;
}

} // namespace

report sort_files(const file_job& job, file_format& format, const options& settings) {
  return run_file_sort(job, format, settings, input_state::unsorted);
}

report merge_files(const file_job& job, file_format& format, const options& settings) {
  options fitted = settings;
  fitted.shape = shape::fitted; // The inputs are its columns, whatever their shape.
  return run_file_sort(job, format, fitted, input_state::sorted);
}

} // namespace squaresort::detail
