#pragma once

#include <squaresort/detail/core.hpp>

#include <exception>
#include <memory>

// The core's side of how exceptions cross the boundary.
namespace squaresort::detail {

/// What a callback of the host threw, on its way back there.
class host_exception : public std::exception {
public:
  explicit host_exception(core::failure* failed) : failed_(failed, failed->release) {}

  [[nodiscard]] const char* what() const noexcept override { return failed_->message; }
  [[nodiscard]] const std::shared_ptr<core::failure>& failure() const { return failed_; }

private:
  std::shared_ptr<core::failure> failed_;
};

[[noreturn]] void throw_host_failure(core::failure* failed);

/// Throws if a callback of the host failed.
inline void pass_on(core::failure* failed) {
  if (failed != nullptr) [[unlikely]]
    throw_host_failure(failed);
}

/// The exception that is being handled.
core::failure* capture_failure() noexcept;

/// Runs `action` for the host.
template <class Action> core::failure* for_host(Action action) noexcept {
  try {
    action();
    return nullptr;
  } catch (...) {
    return capture_failure();
  }
}

} // namespace squaresort::detail
