#include "shared_result.hpp"

#include "gil.hpp"
#include "messages.hpp"

#include <array>

namespace squaresort::python {
namespace {

constexpr const char* taken_message =
    "the sorted rows have been read or closed; they can be read only once";
constexpr const char* forked_message =
    "the sorted rows belong to the process that sorted them; sort after the fork";

/// Once the reader has returned to Python. A handler of SIGTERM may have called `sys.exit`.
void raise_later(std::unique_ptr<nb::python_error> raised) {
  const auto raise = [](void* kept) {
    std::unique_ptr<nb::python_error>(static_cast<nb::python_error*>(kept))->restore();
    return -1;
  };
  if (Py_AddPendingCall(raise, raised.get()) == 0) std::ignore = raised.release();
}

} // namespace

struct shared_result::reader {
  static reader& of(ArrowArrayStream* stream) {
    return *static_cast<reader*>(stream->private_data);
  }

  int fail(int number, const char* why) {
    std::string_view(why).copy(message.data(), message.size() - 1);
    return error_number = number;
  }

  std::shared_ptr<shared_result> source;
  bool has_rows = false;
  bool ended = false;
  bool saw_interrupt = false;
  std::chrono::steady_clock::time_point next_look{};
  int error_number = 0;
  std::array<char, 1024> message{};
};

shared_result::shared_result(owned<ArrowArrayStream> sorted, unsigned long main_thread)
    : main_thread_(main_thread), sorted_(std::move(sorted)) {
  owned<ArrowSchema> given;
  if (sorted_->get_schema(sorted_.get(), given.get()) != 0) throw std::bad_alloc();
  schema_ = detail::arrow_rows::import_schema(*given);
}

shared_result::~shared_result() {
  if (is_inherited()) std::ignore = sorted_.take();
}

bool shared_result::is_inherited() const { return ::getpid() != process_; }

shared_result::owned<ArrowArrayStream> shared_result::open() {
  if (is_inherited()) throw usage_error(forked_message);
  if (reading_thread_ == std::this_thread::get_id()) throw usage_error(taken_message);
  const without_gil waiting;
  if (const std::lock_guard lock(mutex_); taken_) throw usage_error(taken_message);
  ArrowArrayStream stream{};
  stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* out) {
    try {
      *out = reader::of(self).source->schema().take();
      return 0;
    } catch (const std::bad_alloc&) {
      return reader::of(self).fail(ENOMEM, "out of memory");
    }
  };
  stream.get_next = [](ArrowArrayStream* self, ArrowArray* out) {
    return reader::of(self).source->next(reader::of(self), out);
  };
  stream.get_last_error = [](ArrowArrayStream* self) -> const char* {
    return reader::of(self).message.data();
  };
  stream.release = [](ArrowArrayStream* self) {
    const std::unique_ptr<reader> own(&reader::of(self));
    if (own->has_rows) own->source->close();
    self->release = nullptr;
  };
  stream.private_data = new reader{shared_from_this()};
  return owned<ArrowArrayStream>(stream);
}

void shared_result::close() {
  if (is_inherited()) return;
  if (reading_thread_ == std::this_thread::get_id()) {
    is_closing_ = true;
    return;
  }
  const without_gil waiting;
  const std::lock_guard lock(mutex_);
  taken_ = true;
  sorted_ = {};
}

int shared_result::next(reader& from, ArrowArray* out) {
  *out = {};
  if (from.ended || from.error_number != 0) return from.error_number;
  if (is_inherited()) return from.fail(EINVAL, forked_message);
  if (is_interrupted(from)) return from.fail(ECANCELED, "the sort was interrupted");
  const without_gil working;
  const std::lock_guard lock(mutex_);
  if (!std::exchange(taken_, true)) from.has_rows = true;
  if (!from.has_rows || !sorted_) return from.fail(EINVAL, taken_message);
  reading_thread_ = std::this_thread::get_id();
  const int number = sorted_->get_next(sorted_.get(), out);
  reading_thread_ = std::thread::id();
  if (number != 0) from.fail(number, sorted_->get_last_error(sorted_.get()));
  from.ended = out->release == nullptr && from.error_number == 0;
  if (out->release == nullptr || is_closing_) sorted_ = {};
  return from.error_number;
}

/// An exception cannot pass through a stream. So Ctrl-C is left pending, for Python to raise
/// between two batches. If it is still there at the next one, the reader does not return to Python.
bool shared_result::is_interrupted(reader& from) const {
  const auto now = std::chrono::steady_clock::now();
  if (PyThread_get_thread_ident() != main_thread_ || !nb::is_alive() ||
      (now < from.next_look && !from.saw_interrupt))
    return false;
  from.next_look = now + std::chrono::milliseconds(50);
  const with_gil gil;
  if (PyErr_CheckSignals() == 0) return from.saw_interrupt = false;
  auto raised = std::make_unique<nb::python_error>();
  if (!raised->matches(PyExc_KeyboardInterrupt)) {
    raise_later(std::move(raised));
    return true;
  }
  PyErr_SetInterrupt();
  return std::exchange(from.saw_interrupt, true);
}

} // namespace squaresort::python
