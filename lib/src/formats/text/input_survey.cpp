#include "formats/text/input_survey.hpp"

namespace squaresort::detail {
namespace {

struct shown_rows {
  std::size_t num_bytes = 0;
  bool ends_file = false;
};

/// Gives none if a row is faulty or too long.
shown_rows show_next_rows(byte_reader& text, const row_viewer& view, const reading& how) {
  for (std::size_t size = sample_bytes;; size *= 2) {
    if (how.stop.stop_requested()) throw cancelled();
    const std::string_view next = text.peek(size, how.stop).substr(0, size);
    const bool is_all = next.size() < size;
    const std::optional<std::size_t> shown = view(next, is_all);
    if (!shown) return {};
    if (*shown > 0 || is_all || size > how.limits.max_record_bytes) return {*shown, is_all};
  }
}

} // namespace

bool input_survey::run(byte_reader& text, const row_viewer& own, const reading& how) const {
  const shown_rows start = show_next_rows(text, own, how);
  if (start.num_bytes == 0 && !start.ends_file) return false;
  std::uint64_t num_bytes = start.ends_file ? start.num_bytes : sample_bytes;
  bool has_shown_all = true;
  for (std::size_t input = 0; input < how.num_inputs; ++input) {
    if (input == how.input && start.ends_file) continue;
    if (!how.open_again || !wants_more(num_bytes < sample_bytes)) return false;
    std::optional<byte_reader> again = how.open_again(input);
    has_shown_all = has_shown_all && again;
    if (!again) continue;
    const row_viewer view = open(*again);
    for (shown_rows last{input == how.input ? start.num_bytes : 0}; !last.ends_file;) {
      if (!wants_more(num_bytes < sample_bytes)) return false;
      again->skip(last.num_bytes, how.stop);
      last = show_next_rows(*again, view, how);
      if (last.num_bytes == 0 && !last.ends_file) return false;
      num_bytes += last.num_bytes;
    }
  }
  return has_shown_all;
}

} // namespace squaresort::detail
