#include "calling_thread.hpp"

#include "gil.hpp"
#include "support/thread_pool.hpp"

namespace squaresort::python {

std::shared_ptr<calling_thread> calling_thread::attach(options& settings, nb::handle progress) {
  auto made = std::make_shared<calling_thread>();
  settings.stop_token = made->stop_.get_token();
  if (progress.is_none()) return made;
  made->progress_ = nb::borrow(progress);
  settings.progress = [made](const squaresort::progress& now) {
    made->call([&] {
      const with_gil gil;
      try {
        const nb::tuple arguments =
            nb::make_tuple(readable(now.phase), now.bytes_done, now.bytes_total);
        const nb::object result = nb::steal(or_sleep_at_exit(
            [&] { return PyObject_CallObject(made->progress_.ptr(), arguments.ptr()); }));
        if (!result.is_valid()) throw nb::python_error();
      } catch (const nb::python_error& raised) {
        // While a result is read, Ctrl-C would be lost in the stream, so it is made pending again.
        if (made->running_ || !raised.matches(PyExc_KeyboardInterrupt)) throw;
        PyErr_SetInterrupt();
      }
    });
  };
  return made;
}

calling_thread::~calling_thread() {
  // A stream may be released on any thread, and even after Python has ended.
  const nb::handle callback = progress_.release();
  if (!callback.is_valid() || !nb::is_alive()) return;
  const with_gil gil;
  callback.dec_ref();
}

void calling_thread::run(const std::function<void()>& job) {
  std::exception_ptr failure;
  std::exception_ptr interruption;
  if (!running_job::is_too_late()) {
    running_job listed(stop_);
    const without_gil waiting;
    running_ = true;
    const std::jthread worker = detail::start_thread([&](const std::stop_token& /*unused*/) {
      try {
        job();
      } catch (...) {
        failure = std::current_exception();
      }
      const std::lock_guard lock(mutex_);
      running_ = false;
      changed_.notify_one();
    });
    while (serve_for_a_moment(listed)) {
      const with_gil gil;
      if (interruption || PyErr_CheckSignals() == 0) continue;
      interruption = std::make_exception_ptr(nb::python_error());
      stop_.request_stop();
    }
  }
  if (running_job::is_too_late()) {
    PyErr_SetNone(PyExc_SystemExit);
    throw nb::python_error();
  }
  if (interruption || failure) std::rethrow_exception(interruption ? interruption : failure);
}

bool calling_thread::serve_for_a_moment(running_job& job) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
  std::unique_lock lock(mutex_);
  while (std::chrono::steady_clock::now() < end && changed_.wait_until(lock, end, [this] {
    return !running_ || task_.valid();
  }) && running_) {
    std::packaged_task<void()> task = std::move(task_);
    lock.unlock();
    job.is_in_python = true;
    task();
    job.is_in_python = false;
    task = {};
    lock.lock();
  }
  return running_;
}

void calling_thread::call(const std::function<void()>& task) {
  std::unique_lock lock(mutex_);
  if (!running_) {
    lock.unlock();
    return task();
  }
  task_ = std::packaged_task<void()>(std::cref(task));
  std::future<void> done = task_.get_future();
  lock.unlock();
  changed_.notify_one();
  done.get();
}

} // namespace squaresort::python
