#include "job/output/appended_files.hpp"

#include "job/setup/preflight.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

namespace squaresort::detail {

appended_files::appended_files(const file_job& job, std::span<const std::uint64_t> sizes,
                               const access_limit& limit) {
  check_outputs(job);
  for (const std::string& path : job.outputs) {
    if (outputs_.emplace_back(system_calls::real(), path, limit).is_stream() && sizes.size() > 1)
      throw usage_error("gen writes parts only to regular files, and " + outputs_.back().name() +
                        " is none");
  }
  std::vector<std::filesystem::path> targets;
  for (const output_file& each : outputs_) {
    if (!each.is_stream()) targets.push_back(each.target());
  }
  names_ = std::make_unique<publication>(system_calls::real(), targets, job.on_temporary_file);
  if (names_->recover()) names_->forget_killed_job();
  for (output_file& output : outputs_) {
    const file& target = output.open([this] { return names_->hidden_name(writers_.size()); });
    if (const std::uint64_t size = sizes[writers_.size()];
        !output.is_stream() && !target.reserve(0, size))
      throw io_error(output.name() + " needs " + format_size(size), ENOSPC);
    writers_.emplace_back(
        target, file_writer::settings{std::clamp(64 * mib / sizes.size(), mib, 16 * mib),
                                      output.is_stream() ? nullptr : devices_.of(output.folder())});
  }
}

void appended_files::publish() {
  for (file_writer& each : writers_) each.close();
  wait_side_by_side(outputs_.size(),
                    [this](std::size_t part) { outputs_[part].finish(writers_[part].position()); });
  if (names_->size() == 0) return;
  if (outputs_.size() == 1 && outputs_.front().is_new()) return outputs_.front().publish_new();
  std::vector<rename_step> steps;
  steps.reserve(outputs_.size());
  for (output_file& each : outputs_) steps.push_back(each.step_in(*names_, steps.size()));
  names_->commit({[&](const publication::step_sink& take) { std::ranges::for_each(steps, take); }});
  names_->end();
}

} // namespace squaresort::detail
