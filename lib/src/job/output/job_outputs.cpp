#include "job/output/job_outputs.hpp"

#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace squaresort::detail {

job_outputs::job_outputs(const job_setup& setup) : setup_(setup) {
  if (setup.job.part_size > 0) {
    names_.emplace(setup.job.outputs);
    // Then a kill between two renames would leave the checkpoint without its input.
    if (!setup.job.checkpoint.empty() &&
        std::ranges::any_of(setup.job.inputs,
                            [this](const std::string& path) { return names_->may_name(path); }))
      throw usage_error(
          "with a checkpoint, parts of a given size cannot replace an input; give them other names",
          {{"checkpoint"}, {"output"}});
  }
  for (const std::string& path : setup.job.outputs) parts_.emplace_back(setup.calls, path);
  if (!setup.job.stats.empty()) stats_.emplace(setup.calls, setup.job.stats);
}

void job_outputs::announce(const output_file& output) const {
  if (!output.temporary().empty() && setup_.job.on_temporary_file)
    setup_.job.on_temporary_file(output.temporary());
}

const file& job_outputs::open(std::size_t index) {
  const file& opened = part(index).open(setup_.settings.stop_token);
  announce(part(index));
  if (part(index).is_stream() && setup_.job.on_output_stream)
    setup_.job.on_output_stream(opened.fd());
  return opened;
}

output_sink::settings job_outputs::sink_settings(std::size_t index,
                                                 std::function<const file&()> open) {
  if (compressors_.empty())
    compressors_ = make_compressors(setup_.output_codecs, setup_.budget.conversions.most_encoders);
  const auto end_stream = [&output = part(index)](std::uint64_t size) {
    if (!output.is_stream()) return;
    output.finish(size);
    output.close_stream();
  };
  return {compressors_[index],
          setup_.layout.home_of(index),
          std::move(open),
          end_stream,
          setup_.drops_records() || setup_.splits(),
          !setup_.job.checkpoint.empty()};
}

output_sink::settings job_outputs::add_numbered(const std::filesystem::path& hidden) {
  const std::size_t index = numbered_.size();
  output_file& output = numbered_.emplace_back(setup_.calls, name_of(index));
  if (output.is_stream())
    throw usage_error(output.name() + " is no regular file, as a part of a given size must be",
                      {{"output"}});
  const std::filesystem::path name =
      hidden.empty() ? output.unused_name()
                     : std::filesystem::path(fmt::format("{}.{}", hidden.native(), index));
  ::unlink(name.c_str());
  const file& opened = output.open_named(name, false);
  announce(output);
  output_sink::settings chosen =
      sink_settings(index % parts_.size(), [&opened]() -> const file& { return opened; });
  chosen.on_end = [&output](std::uint64_t size) {
    output.finish(size);
    output.close_stream();
  };
  return chosen;
}

void job_outputs::write_stats(std::string_view json, const std::string& hidden_name) {
  if (!stats_) return;
  const bool is_named = !hidden_name.empty() && !stats_->is_stream();
  if (is_named) ::unlink((stats_->folder() / hidden_name).c_str());
  const file& opened =
      is_named ? stats_->open_named(stats_->folder() / hidden_name, false) : stats_->open();
  announce(*stats_);
  opened.write(json);
  stats_->finish(json.size());
}

void job_outputs::publish(const std::vector<bool>& renamed) {
  // As late as can be, since the result may replace an input that has grown meanwhile.
  setup_.inputs.check_unchanged();
  if (stats_) stats_->publish(); // First, because nothing may fail once the old output is gone.
  std::vector<output_file*> waiting;
  waiting.reserve(numbered_.size() + parts_.size());
  for (output_file& each : numbered_) waiting.push_back(&each);
  const masked_signals masked; // A signal would leave the stale parts hidden.
  hidden_files stale(setup_.calls);
  if (names_) {
    for (const std::filesystem::path& each : names_->stale(numbered_.size())) stale.hide(each);
    // After a gap they may be anybody's, so they stay.
    const std::vector<std::string> left = names_->lookalikes(numbered_.size());
    if (!left.empty() && setup_.job.on_warning)
      setup_.job.on_warning(
          {fmt::format("{} is named like a part, but is none of this result ({} in "
                       "all); remove it if an earlier job has left it",
                       quote(left.front()), left.size()),
           {{"output"}}});
  }
  for (std::size_t index = 0; index < parts_.size() && !names_; ++index) {
    if (!renamed.empty() && renamed[index]) sync_folder(setup_.calls, part(index).folder());
    else waiting.push_back(&part(index));
  }
  output_file::publish_together(waiting);
  stale.remove_all();
}

void add_reading(report& figures, const input_set& inputs, const row_totals& rows) {
  figures.bytes_read += inputs.bytes_read();
  figures.input_bytes -= rows.key_bytes;
  figures.blank_rows = rows.blank_rows;
}

} // namespace squaresort::detail
