#pragma once

#include "formats/arrow/field.hpp"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <thread>

namespace squaresort::python {

/// The output of `sort_arrow`, which can be opened many times, since some libraries open a stream
/// only for its schema. The first stream that asks for a batch gets them all. The sort's memory and
/// scratch go when that one ends or is released.
///
/// Thread-safe. Its members may be called with the GIL, and release it while they work.
class shared_result : public std::enable_shared_from_this<shared_result> {
public:
  template <class Struct> using owned = detail::arrow_rows::owned<Struct>;

  /// Streams that are read on `main_thread`, by Python's number for it, end upon Ctrl-C.
  shared_result(owned<ArrowArrayStream> sorted, unsigned long main_thread);
  ~shared_result();

  [[nodiscard]] owned<ArrowSchema> schema() const { return export_schema(schema_); }
  /// The stream shares the ownership of this. Throws `usage_error` if the rows have been taken.
  owned<ArrowArrayStream> open();
  void close();

private:
  struct reader;

  /// By a forked child. The sort's threads and scratch are the parent's, so it leaves them alone.
  [[nodiscard]] bool is_inherited() const;
  int next(reader& from, ArrowArray* out);
  bool is_interrupted(reader& from) const;

  detail::arrow_rows::field schema_;
  unsigned long main_thread_;
  pid_t process_ = ::getpid();
  /// A callback may wait for the GIL while this is locked, so no thread waits for it with the GIL.
  std::mutex mutex_;
  owned<ArrowArrayStream> sorted_;
  bool taken_ = false;
  /// It holds the mutex while it runs a callback, which may close the result.
  std::atomic<std::thread::id> reading_thread_;
  bool is_closing_ = false;
};

} // namespace squaresort::python
