#pragma once

#include "io/os/file.hpp"

#include <squaresort/report.hpp>

#include <functional>

namespace squaresort::detail {

/// What each finished part holds. A long list goes to a nameless file, so that memory does not grow
/// with the number of parts.
class output_list {
public:
  output_list(system_calls& calls, std::filesystem::path folder)
      : calls_(calls), folder_(std::move(folder)) {}

  void add(const report::output& part);
  void for_each(const std::function<void(const report::output&)>& visit) const;
  [[nodiscard]] std::size_t size() const { return size_; }

private:
  system_calls& calls_;
  std::filesystem::path folder_;
  file spilt_;
  std::string recent_;
  std::size_t size_ = 0;
};

} // namespace squaresort::detail
