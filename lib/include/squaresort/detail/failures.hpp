#pragma once

#include <squaresort/detail/core.hpp>
#include <squaresort/error.hpp>

#include <exception>
#include <memory>
#include <new>

// The host's side of how exceptions cross the boundary.
namespace squaresort {
namespace detail {

/// What either side returns if there is no memory for a failure.
inline core::failure* out_of_memory() noexcept {
  static core::failure none = {core::failure_kind::out_of_memory, "", 0, {}, nullptr, nullptr,
                               [](core::failure* /*kept*/) {}};
  return &none;
}

/// An exception of the host, on its way through the core.
class SQUARESORT_BY_LIBRARY host_failure : public core::failure {
public:
  /// Holds the exception that is being handled.
  static core::failure* capture(const char* what) noexcept {
    try {
      return new host_failure(what);
    } catch (const std::bad_alloc&) {
      return out_of_memory();
    }
  }

private:
  explicit host_failure(const char* what)
      : core::failure(), exception_(std::current_exception()), what_(what) {
    kind = core::failure_kind::of_the_host;
    message = what_.c_str();
    rethrow = [](const core::failure& self) {
      std::rethrow_exception(static_cast<const host_failure&>(self).exception_);
    };
    release = [](core::failure* self) { delete static_cast<host_failure*>(self); };
  }

  std::exception_ptr exception_;
  std::string what_;
};

/// Runs `action` for the core.
template <class Action> core::failure* guarded(Action action) noexcept {
  try {
    action();
    return nullptr;
  } catch (const std::exception& thrown) {
    return host_failure::capture(thrown.what());
  } catch (...) {
    return host_failure::capture("an unknown exception");
  }
}

[[noreturn]] SQUARESORT_BY_LIBRARY inline void throw_failure(core::failure* failed) {
  const std::unique_ptr<core::failure, void (*)(core::failure*)> owner(failed, failed->release);
  std::vector<setting> about(failed->about.size);
  for (std::size_t i = 0; i < about.size(); ++i) {
    about[i].name = failed->about.data[i].name;
    about[i].value = failed->about.data[i].value;
  }
  switch (failed->kind) {
  case core::failure_kind::usage:
    throw usage_error(failed->message, about);
  case core::failure_kind::io:
    if (failed->error_number == 0) throw io_error(failed->message, about);
    throw io_error(failed->message, failed->error_number, about);
  case core::failure_kind::cancelled:
    throw cancelled();
  case core::failure_kind::out_of_memory:
    throw std::bad_alloc();
  case core::failure_kind::of_the_host:
    failed->cause->rethrow(*failed->cause);
    break;
  case core::failure_kind::internal:
    break;
  }
  throw error(failed->message, about);
}

/// Throws what a call of the core returned, if it failed.
SQUARESORT_BY_LIBRARY inline void throw_if(core::failure* failed) {
  if (SQUARESORT_RARELY(failed != nullptr)) throw_failure(failed);
}

} // namespace detail
} // namespace squaresort
