#pragma once

#include <squaresort/error.hpp>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

// The parts of a `file_job` that several formats take. format_table.cpp makes them.

namespace squaresort::detail {

struct order_settings {
  std::vector<std::string> keys{};
  bool reverse = false;
  bool keeps_ties = false; ///< Equal keys keep their order, or only the first stays.
  std::size_t group = 0;   ///< How many of the keys make a group; 0 for all.
  bool counts = false;     ///< Rows will get one more cell.
  bool is_unused = false;  ///< The records will be shuffled, so they need no keys.
  bool is_unique = false;  ///< Only the first of each group stays.
};

/// The settings in a text like " --seed 7 --reverse".
inline std::vector<setting> settings_in(std::string_view flags) {
  std::vector<setting> named;
  while (flags.find("--") != std::string_view::npos) {
    flags.remove_prefix(flags.find("--") + 2);
    const std::string_view flag = flags.substr(0, flags.find(" --"));
    const std::size_t space = std::min(flag.find(' '), flag.size());
    named.push_back(
        {std::string(flag.substr(0, space)), std::string(flag.substr(space)).erase(0, 1)});
    flags.remove_prefix(flag.size());
  }
  return named;
}

/// Which leading lines stay on top.
struct header_settings {
  std::uint64_t lines = 0;
  std::string prefix{};
};

} // namespace squaresort::detail
