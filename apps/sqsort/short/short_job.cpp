#include "sqsort/short/short_job.hpp"

#include "formats/lines/line_settings.hpp"
#include "sqsort/short/short_sort.hpp"
#include "sqsort/short/short_streams.hpp"

#include <algorithm>

namespace squaresort::gnu {

std::optional<int> run_if_short(const command& given) {
  using enum command::action;
  if (given.what == help || given.what == version || given.file_list || given.debugs)
    return std::nullopt;
  const detail::line_options options = detail::line_options_of(given.job);
  if (std::ranges::any_of(options.keys, &detail::line_modifiers::random,
                          &detail::line_key::modifiers))
    return std::nullopt;
  const detail::bare_lines order(options);
  if (given.checks()) return check_if_short(given, order);
  return given.what == merge ? merge_if_short(given, order) : sort_if_short(given, order);
}

} // namespace squaresort::gnu
