#include "job/output/appended_files.hpp"

#include "job/setup/preflight.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

namespace squaresort::detail {

appended_files::appended_files(const file_job& job, std::span<const std::uint64_t> sizes) {
  check_outputs(job);
  for (const std::string& path : job.outputs) {
    if (outputs_.emplace_back(system_calls::real(), path).is_stream() && sizes.size() > 1)
      throw usage_error("gen writes parts only to regular files, and " + outputs_.back().name() +
                        " is none");
  }
  for (output_file& output : outputs_) {
    const file& target = output.open();
    if (job.on_temporary_file) job.on_temporary_file(output.temporary());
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
  std::vector<output_file*> finished;
  finished.reserve(outputs_.size());
  for (output_file& each : outputs_) finished.push_back(&each);
  output_file::publish_together(finished);
}

} // namespace squaresort::detail
