#pragma once

#include "common/data_format.hpp"
#include "common/progress_display.hpp"
#include "common/resources.hpp"
#include "engine/context.hpp"

namespace squaresort::cli {

/// The engine's job for a command line, with what it refers to.
class sort_job {
public:
  sort_job(const data_format& format, const resources& settings, detail::disk_list disks,
           bool show_progress)
      : display(show_progress), order(format.for_sorting()),
        engine(*order, with_display(settings.engine_options()), std::move(disks)) {
    engine.unique = format.unique;
    engine.max_line_bytes = settings.max_line_bytes();
    // The file system takes its time to free scratch. This way the work hides it.
    engine.after_last_pass = detail::consumed_scratch::discard_lazily;
  }

  progress_display display;
  const std::unique_ptr<detail::record_order> order;
  detail::sort_context engine;

private:
  options with_display(options settings) {
    settings.progress = [this](const progress& now) { display.update(now); };
    return settings;
  }
};

} // namespace squaresort::cli
