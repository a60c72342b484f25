#include "job/output/job_outputs.hpp"
#include <unistd.h>

namespace squaresort::detail {

job_outputs::job_outputs(const job_setup& setup) : setup_(setup) {
  for (const std::string& path : setup.job.outputs) parts_.emplace_back(setup.calls, path);
  if (!setup.job.stats.empty()) stats_.emplace(setup.calls, setup.job.stats);
}

const file& job_outputs::announced(const output_file& output, const file& opened) const {
  if (!output.temporary().empty() && setup_.job.on_temporary_file) setup_.job.on_temporary_file(output.temporary());
  return opened;
}

const file& job_outputs::open(std::size_t index) {
  const file& opened = announced(part(index), part(index).open(setup_.settings.stop_token));
  if (part(index).is_stream() && setup_.job.on_output_stream) setup_.job.on_output_stream(opened.fd());
  return opened;
}

output_sink::settings job_outputs::sink_settings(std::size_t index, std::function<const file&()> open) {
  if (compressors_.empty()) compressors_ = make_compressors(setup_.output_codecs, setup_.budget.conversions.most_encoders);
  const auto end_stream = [&output = part(index)](std::uint64_t size) {
    if (!output.is_stream()) return;
    output.finish(size);
    output.close_stream();
  };
  return {compressors_[index], setup_.layout.home_of(index), std::move(open), end_stream, setup_.drops_records(), !setup_.job.checkpoint.empty()};
}

void job_outputs::write_stats(std::string_view json, const std::string& hidden_name) {
  if (!stats_) return;
  const bool is_named = !hidden_name.empty() && !stats_->is_stream();
  if (is_named) ::unlink((stats_->folder() / hidden_name).c_str());
  announced(*stats_, is_named ? stats_->open_named(stats_->folder() / hidden_name, false) : stats_->open()).write(json);
  stats_->finish(json.size());
}

void job_outputs::publish(const std::vector<bool>& renamed) {
  // As late as can be, since the result may replace an input that has grown meanwhile.
  setup_.inputs.check_unchanged();
  if (stats_) stats_->publish(); // First, because nothing may fail once the old output is gone.
  std::vector<output_file*> waiting;
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    if (!renamed.empty() && renamed[index]) sync_folder(setup_.calls, part(index).folder());
    else waiting.push_back(&part(index));
  }
  output_file::publish_together(waiting);
}

void add_reading(report& figures, const input_set& inputs, const row_totals& rows) {
  figures.bytes_read += inputs.bytes_read();
  figures.input_bytes -= rows.key_bytes;
  figures.blank_rows = rows.blank_rows;
}

} // namespace squaresort::detail
