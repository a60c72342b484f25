#include "running_jobs.hpp"

#include "gil.hpp"

#include <pthread.h>

#include <algorithm>
#include <condition_variable>
#include <list>
#include <thread>

namespace squaresort::python {
namespace {

struct job_list {
  std::mutex mutex;
  std::condition_variable changed;
  std::list<running_job*> jobs;
  std::thread::id exiting_thread; ///< Under the GIL.
};

/// It is never destroyed, since a daemon thread may use it to the very end.
job_list*& all_jobs() {
  static auto* list = new job_list;
  return list;
}

} // namespace

void running_job::stop_all_at_exit() {
  ::pthread_atfork(nullptr, nullptr, [] { all_jobs() = new job_list; }); // No job runs in a child.
  nanobind::module_::import_("atexit").attr("register")(nanobind::cpp_function([] {
    job_list& list = *all_jobs();
    list.exiting_thread = std::this_thread::get_id();
    const without_gil waiting;
    std::unique_lock lock(list.mutex);
    for (running_job* const each : list.jobs) each->stop_.request_stop();
    const auto is_stuck = [](const running_job* each) { return each->is_in_python.load(); };
    while (!list.changed.wait_for(lock, std::chrono::milliseconds(500),
                                  [&] { return list.jobs.empty(); })) {
      if (std::ranges::all_of(list.jobs, is_stuck)) return;
    }
  }));
}

bool running_job::is_too_late() {
  const job_list& list = *all_jobs();
  return list.exiting_thread != std::thread::id() &&
         list.exiting_thread != std::this_thread::get_id();
}

running_job::running_job(std::stop_source stop) : stop_(std::move(stop)) {
  const std::lock_guard lock(all_jobs()->mutex);
  all_jobs()->jobs.push_back(this);
}

running_job::~running_job() {
  job_list& list = *all_jobs();
  const std::lock_guard lock(list.mutex);
  list.jobs.remove(this);
  list.changed.notify_all();
}

} // namespace squaresort::python
