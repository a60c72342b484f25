#pragma once

#include <functional>
#include <span>
#include <string>

namespace squaresort::gnu {

/// What the program around it provides.
struct host {
  std::string_view version;
  std::function<void(const std::string& path)> remove_on_signal;
};

/// Does what GNU sort would with the words after its name, and returns its exit status.
int run(std::span<const std::string> words, const host& program);

} // namespace squaresort::gnu
