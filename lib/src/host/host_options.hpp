#pragma once

#include <squaresort/detail/core.hpp>
#include <squaresort/report.hpp>

#include <memory>

// The core's side of how options and reports cross the boundary.
namespace squaresort::detail {

/// The host's options, with callbacks that lead back there. Their context must outlive this.
class imported_options : public options {
public:
  explicit imported_options(const core::settings& given);
  imported_options(const imported_options&) = delete;
  imported_options& operator=(const imported_options&) = delete;

private:
  std::stop_source stop_{std::nostopstate};
  std::unique_ptr<void, void (*)(void*)> watch_;
};

void deliver(const report& done, core::receiver<core::figures> to);

} // namespace squaresort::detail
