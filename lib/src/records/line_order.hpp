#pragma once

#include "records/line_key.hpp"

#include <squaresort/detail/record_order.hpp>

#include <memory>

namespace squaresort::detail {

/// An order of text lines, in the terms of GNU sort's options.
struct line_options {
  std::vector<line_key> keys;
  line_modifiers defaults{}; ///< For keys that have no modifier of their own.
  std::optional<char> separator{};
  char terminator = '\n';
  bool last_resort = true; ///< Order lines with equal keys as wholes; off with `-s` and `-u`.
};

/// Lines in the order of `LC_ALL=C sort`. Stable. Throws `usage_error` for `-n` with `-g`.
std::unique_ptr<record_order> make_line_order(const line_options& given);

} // namespace squaresort::detail
