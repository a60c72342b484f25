#include "common/preflight.hpp"
#include "common/report_json.hpp"
#include "common/sort_job.hpp"
#include "common/text_output.hpp"
#include "engine/forecast.hpp"
#include "squaresort/checkpoint.hpp"
#include "squaresort/commands.hpp"
#include "stxxl/disks.hpp"

#include <unistd.h>

namespace squaresort::cli {
namespace {

using namespace detail;
namespace fs = std::filesystem;

/// One `squaresort sort`. The constructor checks all that can be checked before any work.
class sort_run {
public:
  explicit sort_run(const arguments& given)
      : format_(given), settings_(given),
        input_(given.inputs(), format_.source_settings(settings_.max_line_bytes())),
        output_(given.one("output").value_or("")) {
    if (const auto path = given.one("stats"))
      stats_.emplace(*path).require_apart_from(given.inputs(), output_);
    disks_ = disks_or_default(settings_.config, output_.folder());
    if (const auto folder = given.one("checkpoint")) open_checkpoint(*folder);
    plan_ = settings_.make_plan(format_.layout, input_.size(), disks_, !checkpoint_);
    check_room();
  }

  void run() {
    sort_job work(format_, settings_, open_disks(),
                  settings_.shows_progress() && !reads_a_terminal());
    sort_context& context = work.engine;

    const bool published = checkpoint_ && checkpoint_->published();
    if (checkpoint_ && !published)
      target_ = &output_.open_named(checkpoint_->partial_output(), true);
    else if (!checkpoint_ && !output_.is_stream()) target_ = &output_.open();
    const remove_on_signal cleanup(checkpoint_ ? "" : output_.temporary());
    // Scratch on the same file system would otherwise take the output's room.
    if (target_ != nullptr && !format_.unique)
      std::ignore = target_->reserve(0, input_.size().value_or(0));
    output_sink sink(
        [&]() -> const file& { return target_ != nullptr ? *target_ : open_stream(work.display); },
        input_,
        {format_.layout, plan_.ring_bytes, !output_.is_stream(),
         checkpoint_ ? std::optional(checkpoint_->saved_output()) : std::nullopt});
    sort(context, sink);

    context.enter("sync");
    sink.close();
    if (!published) output_.finish(sink.position().num_bytes);
    report result = context.summary();
    result.bytes_read += input_.bytes_read();
    result.bytes_written += sink.bytes_written();
    if (stats_) stats_->write(report_to_json(result));
    if (checkpoint_) checkpoint_->complete(result, sink.position());
    // Again, as late as can be, since the output may replace an input that has grown meanwhile.
    if (!published) input_.check_unchanged();
    if (stats_) stats_->publish(); // First, because nothing may fail once the old output is gone.
    if (published) sync_folder(folder_of(output_.target()));
    else output_.publish();
    if (checkpoint_) checkpoint_->remove();
  }

private:
  [[nodiscard]] bool reads_a_terminal() const {
    return ::isatty(STDIN_FILENO) != 0 &&
           std::ranges::count(input_.inputs(), "-", &input_file::path) > 0;
  }

  /// A bar would garble output that reaches its terminal, as that of a pipe may.
  const file& open_stream(progress_display& display) {
    const file& stream = output_.open();
    const bool may_show = ::isatty(stream.fd()) != 0 ||
                          (S_ISFIFO(stream.status().st_mode) && !settings_.asked_for_progress);
    if (may_show) display.end();
    return stream;
  }

  void open_checkpoint(const fs::path& folder) {
    if (!input_.size())
      throw usage_error(
          "--checkpoint needs regular files as input, since a pipe cannot be read again");
    if (output_.is_stream())
      throw usage_error("--checkpoint needs a regular file as output; name it with -o");
    if (settings_.config.settings.shape == shape::square)
      throw usage_error("--checkpoint does not work with --shape square; leave one out");

    const auto full = [](const fs::path& path) {
      std::error_code has_no_name;
      const fs::path resolved = fs::weakly_canonical(fs::absolute(path), has_no_name);
      return (has_no_name ? fs::absolute(path) : resolved).native();
    };
    manifest wanted;
    wanted.order = format_.description;
    wanted.output = full(output_.target());
    wanted.partial_output = full(output_.unused_name());
    for (const input_file& each : input_.inputs())
      wanted.inputs.push_back({full(each.path), each.stamp.value_or(file_stamp{})});
    // A scheduler wipes $TMPDIR, so by default scratch stays with the checkpoint.
    if (settings_.config.disks.empty()) disks_.front().folder = folder;
    disks_ = checkpoint_.emplace(folder, std::move(wanted), disks_).disk_specs();
  }

  void check_room() const {
    const forecast outlook = make_forecast(plan_, settings_.config.settings.shape);
    space_needs needs{outlook.scratch_bytes};
    if (!output_.is_stream()) needs.output = output_.target();
    if (!format_.unique) needs.output_bytes = input_.size().value_or(0);
    if (checkpoint_) {
      needs.scratch_bytes = checkpoint::scratch_bytes(plan_, outlook);
      needs.scratch_bytes -= std::min(needs.scratch_bytes, checkpoint_->held_bytes(false));
      needs.output_bytes -= std::min(needs.output_bytes, checkpoint_->held_bytes(true));
      if (!checkpoint_->saved().done_bytes.empty()) needs.scratch_bytes = 0;
      if (checkpoint_->saved().complete) needs = {};
    }
    check_space(disks_, needs);
    warn_of_ram_disks(settings_, disks_);
    settings_.warn_of_memory();
  }

  disk_list open_disks() {
    if (checkpoint_) return checkpoint_->open_disks(plan_, settings_.config.settings.memory);
    register_disks(disks_);
    return managed_disks();
  }

  void sort(sort_context& context, output_sink& sink) {
    resumption resume;
    if (checkpoint_) {
      const manifest& saved = checkpoint_->saved();
      context.figures.records = saved.records;
      context.figures.input_bytes = saved.input_bytes;
      context.figures.columns = saved.num_columns;
      context.figures.resumed_bytes = saved.input_bytes + saved.output_bytes;
      if (saved.complete) return;
      resume = checkpoint_->resume(context.space, plan_, sink);
      input_.select(saved.input_bytes, input_.size().value_or(0));
    }
    run_sort(context, plan_, input_, sink, std::move(resume));
    input_.check_unchanged(); // Before a checkpoint calls the output complete.
  }

  data_format format_;
  resources settings_;
  file_source input_;
  output_file output_;
  const file* target_ = nullptr;
  std::optional<text_output> stats_;
  std::vector<disk_spec> disks_;
  std::optional<checkpoint> checkpoint_;
  sort_plan plan_;
};

} // namespace

int sort_command(std::span<const std::string> words) {
  flag_set flags("Options");
  flags.value("output,o", "FILE", "write to FILE, which may be an input, not standard output")
      .value("stats", "FILE", "write a report as JSON")
      .value("checkpoint", "DIR", "save progress in DIR; the same command then resumes")
      .include(data_format::flags())
      .include(resources::flags());
  const arguments given(words, flags);
  if (given.print_help("Usage: squaresort sort [INPUT...] --format F [-o OUTPUT] [OPTION...]\n\n"
                       "Sorts the inputs as one. No INPUT, or -, is standard input.\n",
                       "  squaresort sort data.u64 --format u64 --memory 8GiB -T /mnt/d0 -T "
                       "/mnt/d1 -o sorted.u64\n"
                       "  squaresort sort events.rec --format record:64 --key 8:u32 --key "
                       "0:i64:desc -o events.rec\n"
                       "  zcat sales.csv.gz | squaresort sort --format lines --header 1 -t, "
                       "-k2,2nr > sorted.csv\n")) {
    return success;
  }
  sort_run(given).run();
  return success;
}

} // namespace squaresort::cli
