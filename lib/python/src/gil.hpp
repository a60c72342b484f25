#pragma once

#include <nanobind/nanobind.h>

#include <cxxabi.h>
#include <unistd.h>

// Once Python is exiting, it ends any other thread that wants the GIL by unwinding its stack. That
// aborts the process at the first destructor, such as those of nanobind's guards. Here such a
// thread sleeps instead, as it does from Python 3.14 on.
namespace squaresort::python {

/// For a call that takes the GIL, or runs Python code. It must own no Python object.
template <class Call> auto or_sleep_at_exit(Call call) {
  try {
    return call();
  } catch (const abi::__forced_unwind&) {
    for (;;) ::pause();
  }
}

class with_gil {
public:
  with_gil() : state_(or_sleep_at_exit(PyGILState_Ensure)) {}
  with_gil(const with_gil&) = delete;
  with_gil& operator=(const with_gil&) = delete;
  ~with_gil() { PyGILState_Release(state_); }

private:
  PyGILState_STATE state_;
};

/// Releases the GIL if this thread has it.
class without_gil {
public:
  without_gil()
      : state_(nanobind::is_alive() && PyGILState_Check() != 0 ? PyEval_SaveThread() : nullptr) {}
  without_gil(const without_gil&) = delete;
  without_gil& operator=(const without_gil&) = delete;
  ~without_gil() {
    if (state_ != nullptr) or_sleep_at_exit([this] { PyEval_RestoreThread(state_); });
  }

private:
  PyThreadState* state_;
};

} // namespace squaresort::python
