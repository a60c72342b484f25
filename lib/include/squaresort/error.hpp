#pragma once

#include <stdexcept>
#include <string>
#include <system_error>

namespace squaresort {

/// The base of every exception that the library itself throws.
class error : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// Bad options, config or input. Trying again unchanged cannot help.
class usage_error : public error {
public:
  using error::error;
};

/// A disk failed, filled up or returned damaged data, or the system refused a resource.
class io_error : public error {
public:
  explicit io_error(const std::string& message) : error(message) {}
  io_error(const std::string& action, int errno_value)
      : error(action + ": " + std::generic_category().message(errno_value)),
        code_(errno_value, std::generic_category()) {}

  /// The system's error, where there is one.
  [[nodiscard]] std::error_code code() const noexcept { return code_; }

private:
  std::error_code code_;
};

/// The sort ended because `options::stop_token` asked for it.
class cancelled : public error {
public:
  cancelled() : error("the sort was stopped on request") {}
};

} // namespace squaresort
