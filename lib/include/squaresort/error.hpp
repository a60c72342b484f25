#pragma once

#include <squaresort/detail/standard.hpp>

#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

namespace squaresort {

/// A setting that a message is about. Messages name no flag; a program can add its own from these.
struct SQUARESORT_BY_LIBRARY setting {
  std::string name;    ///< Spelt as the program's long flag, without the dashes: "memory".
  std::string value{}; ///< The value that would help, if one is known.

  bool operator==(const setting& other) const { return name == other.name && value == other.value; }
  bool operator!=(const setting& other) const { return !(*this == other); }
};

/// The base of every exception that the library itself throws.
class SQUARESORT_BY_LIBRARY error : public std::runtime_error {
public:
  explicit error(const std::string& message, std::vector<setting> about = {})
      : std::runtime_error(message), about_(std::move(about)) {}

  /// The settings that caused it, or that would mend it.
  const std::vector<setting>& about() const noexcept { return about_; }

private:
  std::vector<setting> about_;
};

/// Bad options, config or input. Trying again unchanged cannot help.
class SQUARESORT_BY_LIBRARY usage_error : public error {
public:
  using error::error;
};

/// A disk failed, filled up or returned damaged data, or the system refused a resource.
class SQUARESORT_BY_LIBRARY io_error : public error {
public:
  explicit io_error(const std::string& message, std::vector<setting> about = {})
      : error(message, std::move(about)) {}
  io_error(const std::string& action, int errno_value, std::vector<setting> about = {})
      : error(action + ": " + std::generic_category().message(errno_value), std::move(about)),
        code_(errno_value, std::generic_category()) {}

  /// The system's error, where there is one.
  std::error_code code() const noexcept { return code_; }

private:
  std::error_code code_;
};

/// The sort ended because `options::stop_token` asked for it.
class SQUARESORT_BY_LIBRARY cancelled : public error {
public:
  cancelled() : error("the sort was stopped on request") {}
};

} // namespace squaresort
