#pragma once

#include "records/keys/line_key.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

/// Whether keys in this order can be read from a line where it lies: as text, `-n` or `-g`.
constexpr bool sorts_bare_lines(const line_modifiers& how) {
  return !(how.human_numeric || how.month || how.version || how.random || how.dictionary ||
           how.printable);
}

/// Bare lines in GNU sort's order, for such keys. The locale must collate by bytes, and for `-f`
/// have the cases of C. Stable.
std::unique_ptr<record_order> make_line_order(const line_options& given);

} // namespace squaresort::detail
