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
  // Only the pages that are used cost anything.
  for (std::size_t size = sort_bytes_per_line * num_lines + 2 * total_bytes(texts) + 64;;
       size *= 2) {
    const std::unique_ptr<void, void (*)(void*)> memory(::operator new(size), ::operator delete);
    if (order_->sort(texts, false, out, {static_cast<char*>(memory.get()), size})) return;
  }
}

std::optional<std::string_view> bare_lines::merge(std::span<const std::string_view> texts,
                                                  char* out) const {
  struct merged_text {
    std::string_view line;
    const char* end;
    std::size_t index;
  };
  const record_layout& layout = order_->traits.layout;
  std::vector<merged_text> heap;
  for (const std::string_view text : texts) {
    if (!text.empty()) heap.push_back({layout.first(text), text.end(), heap.size()});
  }
  const auto goes_first = [this](const merged_text& a, const merged_text& b) {
    return a.index < b.index ? !less(b.line, a.line) : less(a.line, b.line);
  };
  std::ranges::stable_sort(heap, goes_first);
  while (!heap.empty()) {
    const std::string_view line = heap.front().line;
    out += line.copy(out, line.size());
    if (line.end() != heap.front().end)
      heap.front().line = layout.first({line.end(), heap.front().end});
    else {
      heap.front() = heap.back();
      heap.pop_back();
    }
    for (std::size_t at = 0, child = 1; child < heap.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap.size() && goes_first(heap[child + 1], heap[child])) ++child;
      if (!goes_first(heap[child], heap[at])) break;
      std::swap(heap[at], heap[child]);
    }
    // A line that is less than the one before it is less than all that wait, and so comes to the
    // top.
    if (!heap.empty() && heap.front().line.data() == line.end() && less(heap.front().line, line))
      return heap.front().line;
  }
  return std::nullopt;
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
