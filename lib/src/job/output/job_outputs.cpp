#include "job/output/job_outputs.hpp"

#include <fmt/format.h>

namespace squaresort::detail {

namespace fs = std::filesystem;

job_outputs::job_outputs(const job_setup& setup, job_publication& publishing)
    : setup_(setup), publishing_(publishing), names_(publishing.numbered()),
      listed_(setup.calls, names_ != nullptr ? folder_of(setup.job.outputs.front()) : "") {
  const file_job& job = setup.job;
  for (const output_place& each : setup.places) each.check_writable();
  publishing.check_old_parts(job.overwrite || is_old());
  const bool has_parts = job.outputs.size() > 1 || names_ != nullptr;
  if (has_parts || !job.stats.empty()) limit_ = publishing.limit_for_new_files();
  for (const std::string& path : job.outputs)
    parts_.emplace_back(setup.calls, path, has_parts ? limit_ : access_limit());
  if (!job.stats.empty()) stats_.emplace(setup.calls, job.stats, limit_);
  // Several files take hidden names first.
  for (std::size_t index = 0; index < publishing.names().size() && publishing.names().size() > 1;
       ++index)
    output_place(publishing.names().target(index)).check_folder_lets_go();
}

output_file::name_source job_outputs::hidden_name(std::size_t output) {
  return [this, output] { return publishing_.names().hidden_name(publishing_.index_of(output)); };
}

const file& job_outputs::open(std::size_t index) {
  const file& opened = part(index).open(hidden_name(index), setup_.settings.stop_token);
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
  return {.compressor = compressors_[index],
          .home = setup_.layout.home_of(index),
          .open = std::move(open),
          .on_end = end_stream,
          .may_shrink = setup_.drops_records() || setup_.splits(),
          .keeps_crc = !setup_.job.checkpoint.empty(),
          .restates_count = setup_.splits() && setup_.format.traits().states_count,
          .holds_back = !setup_.keeps_groups()};
}

void job_outputs::prepare_numbered() {
  for (std::size_t pattern = 0; pattern < parts_.size(); ++pattern) {
    setup_.places[pattern].check_folder_lets_go();
    make_private_folder(hidden_folders_.emplace_back(hidden_name(pattern)()), part(pattern).name());
  }
}

fs::path job_outputs::hidden_part(std::size_t part) const {
  return hidden_folders_[part % hidden_folders_.size()] / std::to_string(part);
}

output_sink& job_outputs::add_numbered() {
  if (setup_.settings.stop_token.stop_requested()) throw cancelled();
  if (open_numbered_.size() == 2) open_numbered_.pop_front();
  const std::size_t index = num_numbered_++;
  names_->expect(num_numbered_);
  numbered_part& next = *open_numbered_.emplace_back(
      std::make_unique<numbered_part>(output_file(setup_.calls, names_->of(index), limit_)));
  const file& opened = next.file.open_named(hidden_part(index), false);
  output_sink::settings chosen =
      sink_settings(index % parts_.size(), [&opened]() -> const file& { return opened; });
  chosen.on_end = [this, &next, index](std::uint64_t size) {
    next.file.finish(size);
    next.file.close_stream();
    note(describe_part(names_->of(index), *next.sink), next.sink->bytes_written());
  };
  return next.sink.emplace(setup_.inputs, setup_.budget.engine, std::move(chosen));
}

void job_outputs::note(const report::output& part, std::uint64_t bytes_written) {
  listed_.add(part);
  bytes_written_ += bytes_written;
}

std::vector<report::output> job_outputs::list() const {
  std::vector<report::output> all;
  if (names_ != nullptr && !setup_.settings.environment.lists_numbered_parts) {
    report::output& total = all.emplace_back(report::output{setup_.job.outputs.front()});
    listed_.for_each([&](const report::output& each) {
      total.records += each.records;
      total.bytes += each.bytes;
    });
  } else {
    all.reserve(listed_.size());
    listed_.for_each([&](const report::output& each) { all.push_back(each); });
  }
  return all;
}

void job_outputs::write_stats(const std::function<void(const text_sink&)>& write_report) {
  const file& opened = stats_->open(hidden_name(parts_.size()));
  std::uint64_t size = 0;
  write_report([&](std::string_view text) {
    opened.write(text);
    size += text.size();
  });
  stats_->finish(size);
  // It quotes records, so even the access of an old report may be too much.
  if (!stats_->is_stream()) limit_.apply_to(opened);
}

void job_outputs::list_numbered_steps(const publication::step_sink& take) const {
  publishing_.check_old_parts(setup_.job.overwrite || is_old());
  const auto full_name = [this](const fs::path& file, std::size_t pattern) {
    return folder_of(hidden_folders_[pattern]) / file.filename();
  };
  for (std::size_t part = 0; part < num_numbered_; ++part) {
    take({hidden_part(part), full_name(names_->of(part), part % parts_.size()),
          hidden_part(part) += ".old"});
  }
  // Earlier releases left whatever came after a gap.
  std::size_t num_removed = 0;
  names_->for_each_other(num_numbered_, !is_old() || setup_.job.overwrite,
                         [&](const fs::path& file, std::size_t pattern) {
                           take({{},
                                 full_name(file, pattern),
                                 hidden_folders_[pattern] / fmt::format("{}.gone", num_removed++)});
                         });
}

void job_outputs::publish(const report& figures, std::span<const rank_report> ranks,
                          const std::vector<bool>& renamed) {
  const auto write_report = [&](const text_sink& take) {
    write_report_json(figures, ranks, std::bind_front(&output_list::for_each, &listed_), take);
  };
  if (stats_) write_stats(write_report);
  if (setup_.settings.stop_token.stop_requested()) throw cancelled();

  std::vector<std::pair<output_file*, std::size_t>> files;
  for (std::size_t index = 0; index < parts_.size() && names_ == nullptr; ++index) {
    if (!renamed.empty() && renamed[index]) sync_folder(setup_.calls, part(index).folder());
    else if (!part(index).is_stream())
      files.emplace_back(&part(index), publishing_.index_of(index));
  }
  if (stats_ && !stats_->is_stream())
    files.emplace_back(&*stats_, publishing_.index_of(parts_.size()));

  publication& names = publishing_.names();
  // As late as can be, since the result may replace an input that has grown meanwhile.
  const auto check_inputs = [this] { setup_.inputs.check_unchanged(); };
  if (names.size() == 1 && files.size() == 1 && files.front().first->is_new()) {
    check_inputs();
    return files.front().first->publish_new();
  }
  std::vector<rename_step> steps;
  steps.reserve(files.size());
  for (const auto& [each, index] : files) steps.push_back(each->step_in(names, index));
  std::uint64_t parts = 0;
  for (std::size_t part = 0; part < num_numbered_; ++part)
    parts += job_publication::hash_part(names_->of(part), mark_of(hidden_part(part)));
  names.commit({[&](const publication::step_sink& take) {
                  if (names_ != nullptr) list_numbered_steps(take);
                  std::ranges::for_each(steps, take);
                },
                publishing_.notes(parts), write_report, check_inputs});
}

report::output describe_part(std::string path, const output_sink& ended) {
  const output_position& end = ended.position();
  return {std::move(path), end.num_records, end.bytes.num_bytes, end.first_key, end.last_key};
}

void add_reading(report& figures, const input_set& inputs, const row_totals& rows) {
  figures.bytes_read += inputs.bytes_read();
  figures.input_bytes -= rows.key_bytes;
  figures.blank_rows = rows.blank_rows;
}

} // namespace squaresort::detail
