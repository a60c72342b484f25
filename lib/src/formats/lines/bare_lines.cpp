#include "formats/lines/bare_lines.hpp"

#include "records/lines/line_order.hpp"
#include "records/lines/staged_order.hpp"

#include <algorithm>

namespace squaresort::detail {

bool has_plain_keys(const line_key_writer& keys) {
  return std::ranges::all_of(keys.written_keys(), [&](const line_key& key) {
    return sorts_bare_lines(key.modifiers) &&
           (keys.rules.has_plain_case || !key.modifiers.fold_case);
  });
}

std::unique_ptr<record_order> make_bare_order(std::shared_ptr<const line_key_writer> keys) {
  if (keys->rules.order->is_by_bytes() && has_plain_keys(*keys))
    return make_line_order(keys->options);
  return make_staged_order(std::move(keys), false);
}

void bare_lines::sort(std::span<const std::string_view> texts, std::size_t num_lines,
                      char* out) const {
  for (std::size_t size = sort_bytes_per_line * num_lines + 2 * total_bytes(texts) + 64;;
       size *= 2) {
    if (order_->sort(texts, false, out, untouched_bytes(size).span())) return;
  }
}

std::size_t bare_lines::drop_duplicates(std::span<char> sorted) const {
  std::string_view kept(sorted.data(), 0);
  for (std::string_view rest = view(sorted); !rest.empty();) {
    const std::string_view line = order_->traits.layout.first(rest);
    rest.remove_prefix(line.size());
    if (!kept.empty() && !less(kept, line)) continue;
    char* const out = sorted.data() + (kept.end() - sorted.data());
    std::memmove(out, line.data(), line.size());
    kept = {out, line.size()};
  }
  return static_cast<std::size_t>(kept.end() - sorted.data());
}

} // namespace squaresort::detail
