#include "sqsort/short_job.hpp"

#include "formats/lines/line_settings.hpp"
#include "sqsort/short_check.hpp"
#include "sqsort/short_input.hpp"
#include "sqsort/short_output.hpp"
#include "support/text.hpp"

#include <unistd.h>

#include <algorithm>

namespace squaresort::gnu {
namespace {

using detail::mib;

/// From about here on, the engine's threads and vector kernels repay its start.
constexpr std::size_t most_short_bytes = 12 * mib;
constexpr std::size_t most_short_lines = 200'000;

/// What is left of the budget beside the program and the locale.
std::size_t memory_for(const command& given) {
  return std::clamp<std::uint64_t>(given.buffer_bytes.value_or(UINT64_MAX), 16 * mib, 1024 * mib) -
         4 * mib;
}

std::size_t count_lines(std::span<const std::string_view> texts, char terminator) {
  std::size_t count = 0;
  for (const std::string_view text : texts) {
    for (std::size_t at = 0; at < text.size(); at = text.find(terminator, at) + 1) ++count;
  }
  return count;
}

[[noreturn]] void refuse_disorder(const command& given, std::span<const std::string_view> texts,
                                  std::string_view line) {
  const auto text =
      std::ranges::find_if(texts, [&](std::string_view each) { return each.end() >= line.end(); });
  const std::string& path = given.job.inputs[static_cast<std::size_t>(text - texts.begin())];
  throw usage_error("line " + std::to_string(std::count(text->begin(), line.end(), line.back())) +
                    " of " + (path == "-" ? "standard input" : detail::quote(path)) +
                    " is out of order, since it belongs before the one that it follows; sort that "
                    "input first, in the same order");
}

std::optional<int> sort_if_short(const command& given, const detail::bare_lines& order) {
  // The input, the result, and the keys that may have to be copied.
  constexpr std::size_t copies = 3;
  const std::size_t memory = memory_for(given);
  short_input input(given, order.terminator, std::min(most_short_bytes, memory / copies));

  const std::string path = given.job.outputs.empty() ? "" : given.job.outputs.front();
  struct stat old{};
  if (path.empty()) ::fstat(STDOUT_FILENO, &old);
  else ::stat(path.c_str(), &old);
  const bool replaces = input.has(old);
  if (replaces && !is_easily_replaced(path)) return std::nullopt;

  const bool merges = given.what == command::action::merge;
  const bool is_read = input.read();
  const std::size_t size = detail::total_bytes(input.texts);
  const std::size_t num_lines = is_read && !merges ? count_lines(input.texts, order.terminator) : 0;
  if (!is_read || num_lines > most_short_lines ||
      copies * size + num_lines * detail::bare_lines::sort_bytes_per_line > memory) {
    input.give_back();
    return std::nullopt;
  }
  input.consume();

  const std::unique_ptr<char, void (*)(void*)> out(static_cast<char*>(::operator new(size)),
                                                   ::operator delete);
  if (!merges) order.sort(input.texts, num_lines, out.get());
  else if (const auto fault = order.merge(input.texts, out.get()))
    refuse_disorder(given, input.texts, *fault);
  const std::string_view result(out.get(),
                                given.job.unique ? order.drop_duplicates({out.get(), size}) : size);
  if (replaces) replace_file(path, old, result);
  else write_into(path, result);
  return 0;
}

} // namespace

std::optional<int> run_if_short(const command& given) {
  using enum command::action;
  if (given.what == help || given.what == version || given.file_list || given.debugs)
    return std::nullopt;
  const detail::line_options options = detail::line_options_of(given.job);
  if (std::ranges::any_of(options.keys, &detail::line_modifiers::random,
                          &detail::line_key::modifiers))
    return std::nullopt;
  const detail::bare_lines order(options);
  return given.checks() ? check_if_short(given, order) : sort_if_short(given, order);
}

} // namespace squaresort::gnu
