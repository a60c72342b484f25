#include "sqsort/short/short_sort.hpp"

#include "sqsort/pipes.hpp"
#include "sqsort/short/short_output.hpp"

#include <unistd.h>

#include <algorithm>

namespace squaresort::gnu {
namespace {

using detail::mib;

/// From about here on, the engine's threads and vector kernels repay its start.
constexpr std::size_t most_short_bytes = 8 * mib;
constexpr std::size_t most_short_lines = 200'000;

/// What is left of the budget beside the program and the locale.
std::size_t memory_for(const command& given) {
  return std::clamp<std::uint64_t>(given.buffer_bytes.value_or(UINT64_MAX), 16 * mib, 1024 * mib) -
         4 * mib;
}

/// Leaves a file's position as it was. It does not trust the size, since the kernel's own files do
/// not tell theirs.
std::size_t read_most(const operand& input, std::span<char> into) {
  if (input.is_empty) return 0;
  const descriptor from = input.open();
  if (from.fd() < 0) fail_to("read", input.path);
  const off_t start = input.fd >= 0 && !input.is_pipe ? ::lseek(from.fd(), 0, SEEK_CUR) : -1;
  std::size_t size = 0;
  for (std::size_t got = 1; got > 0 && size < into.size(); size += got)
    got = read_some(from.fd(), into.subspan(size), input.path);
  if (start >= 0) ::lseek(from.fd(), start, SEEK_SET);
  return size;
}

/// Adds a text for each input that it reads, and returns whether they all fit.
bool read_all(std::span<const operand> inputs, char terminator, std::span<char> room,
              std::vector<std::string_view>& texts) {
  for (const operand& each : inputs) {
    std::size_t size = read_most(each, room);
    const bool fits = size + 1 < room.size();
    if (fits && size > 0 && room[size - 1] != terminator) room[size++] = terminator;
    texts.emplace_back(room.data(), size);
    if (!fits) return false;
    room = room.subspan(size);
  }
  return true;
}

std::size_t count_lines(std::span<const std::string_view> texts, char terminator) {
  std::size_t count = 0;
  for (const std::string_view text : texts) {
    for (std::size_t at = 0; at < text.size() && count <= most_short_lines; ++count)
      at = text.find(terminator, at) + 1;
  }
  return count;
}

} // namespace

std::optional<int> sort_if_short(const command& given, const detail::bare_lines& order) {
  constexpr std::size_t copies = 3; // The input, the result, and keys that cannot stay in place.
  const std::size_t memory = memory_for(given);
  const std::size_t most_bytes = std::min(most_short_bytes, memory / copies);
  const std::optional<std::vector<operand>> inputs = look_at(given.job.inputs, most_bytes);
  if (!inputs) return std::nullopt;
  short_output output(given.job.outputs);
  if (output.is_among(*inputs) && !output.start_new_file()) return std::nullopt;
  if (std::ranges::any_of(*inputs, &operand::is_pipe) && !can_hand_over() && !end_soon(*inputs))
    return std::nullopt;

  const detail::untouched_bytes room(most_bytes + inputs->size() + 1);
  std::vector<std::string_view> texts;
  const bool fits = read_all(*inputs, order.terminator, room.span(), texts);
  const std::size_t size = detail::total_bytes(texts);
  const std::size_t num_lines = fits ? count_lines(texts, order.terminator) : 0;
  const bool is_short =
      fits && num_lines <= most_short_lines &&
      copies * size + num_lines * detail::bare_lines::sort_bytes_per_line <= memory;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const operand& each = (*inputs)[i];
    if (each.is_pipe && !is_short) hand_over(i, each.fd, texts[i], order.terminator);
    if (!each.is_pipe && each.fd >= 0 && is_short) ::lseek(each.fd, 0, SEEK_END);
  }
  if (!is_short) return std::nullopt;

  const detail::untouched_bytes result(size);
  order.sort(texts, num_lines, result.span().data());
  output.write(
      {result.span().data(), given.job.unique ? order.drop_duplicates(result.span()) : size});
  output.finish();
  return 0;
}

} // namespace squaresort::gnu
