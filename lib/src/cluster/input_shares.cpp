#include "cluster/input_shares.hpp"

#include <fmt/format.h>

#include <numeric>

namespace squaresort::detail {
namespace {

/// Where a record starts among all the inputs.
struct input_place {
  std::uint64_t input;
  /// Among its records if their size is known, and otherwise in the file.
  std::uint64_t offset = 0;

  auto operator<=>(const input_place&) const = default;
};

std::uint64_t file_bytes(const input_set::entry& input) {
  return input.file.stamp ? input.file.stamp->size : 0;
}

/// Where a record starts, at or soon after `offset` of an input that counts as `weight` in all.
std::optional<std::uint64_t> find_record(input_set& inputs, std::size_t index, std::uint64_t offset,
                                         std::uint64_t weight) {
  const input_set::entry& input = inputs.entries()[index];
  const record_layout& layout = inputs.format().layout();
  if (offset == 0) return 0;
  if (input.is_decoded || input.should_be_sorted)
    return offset <= weight / 2 ? std::optional(0U) : std::nullopt;
  if (!input.record_bytes) {
    const auto found = inputs.open(index, {})->find_record(
        scaled_size(file_bytes(input), offset, weight).value_or(0));
    return found ? std::optional(found->taken_bytes) : std::nullopt;
  }
  if (layout.fixed_bytes != 0) return round_up(offset, layout.fixed_bytes);
  input_sequence rest(inputs, {{index, --offset}});
  for (std::string part(page_bytes, '\0');; offset += part.size()) {
    const std::size_t got = rest.read(part, {});
    const std::size_t end = std::string_view(part.data(), got).find(layout.terminator);
    if (end != std::string_view::npos) return offset + end + 1;
    if (got == 0) return std::nullopt;
  }
}

/// The place after `index` of `count` shares.
input_place find_share_start(input_set& inputs, unsigned index, unsigned count, bool by_files) {
  std::vector<std::uint64_t> weights;
  for (const input_set::entry& each : inputs.entries())
    weights.push_back(by_files && !each.record_bytes ? file_bytes(each) : each.guessed_bytes);
  std::uint64_t offset = rank_of(index, count, std::reduce(weights.begin(), weights.end()));
  std::size_t input = 0;
  for (; offset > 0 && offset >= weights[input]; ++input) offset -= weights[input];
  const std::optional<std::uint64_t> found = find_record(inputs, input, offset, weights[input]);
  return found ? input_place{input, *found} : input_place{input + 1};
}

} // namespace

input_share share_inputs(const messenger& world, input_set& inputs, bool must_repeat) {
  input_place start{};
  world.together(
      [&] { start = find_share_start(inputs, world.rank(), world.size(), must_repeat); });
  const std::vector<std::uint64_t> indexes = world.all_gather(start.input);
  const std::vector<std::uint64_t> offsets = world.all_gather(start.offset);
  // A rank may have looked further than a later one, and then gets nothing.
  input_place end{inputs.entries().size()};
  for (std::size_t rank = world.rank() + 1; rank < world.size(); ++rank)
    end = std::min(end, {indexes[rank], offsets[rank]});

  input_share own{
      {}, 0, fmt::format("{}:{}-{}:{}", start.input, start.offset, end.input, end.offset)};
  for (; start < end; start = {start.input + 1}) {
    const input_set::entry& input = inputs.entries()[start.input];
    const std::uint64_t stop = start.input == end.input ? end.offset : UINT64_MAX;
    if (input.record_bytes) {
      own.ranges.push_back({start.input, start.offset, stop});
      own.guessed_bytes += std::min(stop, *input.record_bytes) - start.offset;
      continue;
    }
    input_range& range = own.ranges.emplace_back(input_range{start.input});
    if (start.offset > 0) range.way = {{0, start.offset, waypoint::unknown_lines}};
    if (stop != UINT64_MAX) range.last = {0, stop};
    own.guessed_bytes +=
        scaled_size(input.guessed_bytes, std::min(stop, file_bytes(input)) - start.offset,
                    file_bytes(input))
            .value_or(0);
  }
  return own;
}

void number_share(const messenger& world, input_set& inputs, input_share& own,
                  std::size_t num_lanes) {
  std::uint64_t count = 0;
  world.together([&] { count = number_ranges(inputs, own.ranges, num_lanes, {}); });
  const std::vector<std::uint64_t> counts = world.all_gather(count);
  const std::uint64_t before = std::reduce(counts.begin(), counts.begin() + world.rank());
  for (input_range& each : own.ranges) each.first_number += before;
}

} // namespace squaresort::detail
