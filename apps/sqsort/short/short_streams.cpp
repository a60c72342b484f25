#include "sqsort/short/short_streams.hpp"

#include "sqsort/line_reader.hpp"
#include "sqsort/pipes.hpp"
#include "sqsort/short/short_output.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <cstdio>

namespace squaresort::gnu {
namespace {

/// For whole lines from a few inputs, one thread keeps up with any pipe.
std::optional<std::vector<operand>> short_streams(const command& given,
                                                  const detail::bare_lines& order) {
  constexpr std::size_t most_inputs = 100;
  constexpr std::size_t few_inputs = 4;
  const std::vector<std::string>& paths = given.job.inputs;
  if (paths.size() > most_inputs) return std::nullopt;
  const bool is_light = !order.has_keys && paths.size() <= few_inputs;
  std::optional<std::vector<operand>> inputs = look_at(paths, (is_light ? 128 : 8) * detail::mib);
  if (inputs && !is_light && !end_soon(*inputs)) return std::nullopt;
  return inputs;
}

/// Returns false if one cannot be opened.
bool open_all(std::span<const operand> inputs, char terminator, std::vector<line_reader>& readers) {
  for (const operand& each : inputs) {
    if (each.is_empty) continue;
    descriptor opened = each.open();
    if (opened.fd() < 0) return false;
    readers.emplace_back(std::move(opened), terminator, each.path);
  }
  return true;
}

[[noreturn]] void refuse_disorder(const line_reader& input) {
  throw usage_error("line " + std::to_string(input.number) + " of " +
                    (input.path() == "-" ? "standard input" : detail::quote(input.path())) +
                    " is out of order, since it belongs before the one that it follows; sort that "
                    "input first, in the same order");
}

void merge(std::span<line_reader> readers, const detail::bare_lines& order, bool unique,
           short_output& output) {
  const auto goes_first = [&](const line_reader* a, const line_reader* b) {
    return a < b ? !order.less(b->line, a->line) : order.less(a->line, b->line);
  };
  std::vector<line_reader*> heap;
  for (line_reader& each : readers) {
    if (each.next()) heap.push_back(&each);
  }
  std::ranges::stable_sort(heap, goes_first);
  std::string out;
  for (std::size_t last_bytes = 0; !heap.empty();) {
    line_reader* const top = heap.front();
    if (!unique || last_bytes == 0 ||
        order.less(std::string_view(out).substr(out.size() - last_bytes), top->line)) {
      if (out.size() > 64 * detail::kib) {
        output.write(out);
        out.clear();
      }
      out += top->line;
      last_bytes = top->line.size();
    }
    if (!top->next()) {
      heap.front() = heap.back();
      heap.pop_back();
    }
    for (std::size_t at = 0, child = 1; child < heap.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap.size() && goes_first(heap[child + 1], heap[child])) ++child;
      if (!goes_first(heap[child], heap[at])) break;
      std::swap(heap[at], heap[child]);
    }
    // A line that is less than the one before it is less than all that wait, and so stays on top.
    if (!heap.empty() && heap.front() == top && order.less(top->line, top->previous))
      refuse_disorder(*top);
  }
  output.write(out);
}

} // namespace

std::optional<int> check_if_short(const command& given, const detail::bare_lines& order) {
  const auto inputs = given.job.inputs.size() == 1 ? short_streams(given, order) : std::nullopt;
  std::vector<line_reader> readers;
  if (!inputs || !open_all(*inputs, order.terminator, readers)) return std::nullopt;
  if (readers.empty() || !readers.front().next()) return 0;
  for (line_reader& input = readers.front(); input.next();) {
    if (given.job.unique ? order.less(input.previous, input.line)
                         : !order.less(input.line, input.previous))
      continue;
    if (given.what == command::action::check) {
      const std::string message = disorder_message(input.path(), input.number, input.line);
      std::fwrite(message.data(), 1, message.size(), stderr);
    }
    return 1;
  }
  return 0;
}

std::optional<int> merge_if_short(const command& given, const detail::bare_lines& order) {
  const auto inputs = short_streams(given, order);
  if (!inputs) return std::nullopt;
  // An input may turn out to be in disorder, and then an old output has to be whole.
  short_output output(given.job.outputs);
  if ((output.is_among(*inputs) || output.is_named_file()) && !output.start_new_file())
    return std::nullopt;
  std::vector<line_reader> readers;
  if (!open_all(*inputs, order.terminator, readers)) return std::nullopt;
  merge(readers, order, given.job.unique, output);
  output.finish();
  return 0;
}

} // namespace squaresort::gnu
