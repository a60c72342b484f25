#include "mpi/input_shares.hpp"

#include "engine/output/part_bounds.hpp"

namespace squaresort::mpi {
namespace {

using namespace detail;

std::uint64_t file_bytes(const input_set::entry& input) {
  return input.file.stamp ? input.file.stamp->size : 0;
}

/// Where a record starts, at or soon after `offset` bytes of an input's records.
std::optional<std::uint64_t> find_record(input_set& inputs, std::size_t index,
                                         std::uint64_t offset) {
  const input_set::entry& input = inputs.entries()[index];
  const record_layout& layout = inputs.format().layout();
  if (offset == 0) return 0;
  if (input.is_decoded) return offset <= input.guessed_bytes / 2 ? std::optional(0U) : std::nullopt;
  if (!input.record_bytes) {
    const std::unique_ptr<record_reader> reader = inputs.open(index, {});
    if (reader->rows() == nullptr) return std::nullopt;
    return reader->rows()->find_unit(
        scaled_size(file_bytes(input), offset, input.guessed_bytes).value_or(0));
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

} // namespace

input_place find_share_start(input_set& inputs, unsigned index, unsigned count) {
  std::uint64_t offset = rank_of(index, count, inputs.guessed_size().value_or(0));
  std::size_t input = 0;
  for (; offset > 0 && offset >= inputs.entries()[input].guessed_bytes; ++input)
    offset -= inputs.entries()[input].guessed_bytes;
  const std::optional<std::uint64_t> found = find_record(inputs, input, offset);
  return found ? input_place{input, *found} : input_place{input + 1};
}

input_share::input_share(const communicator& world, input_set& inputs, input_place start) {
  const std::vector<std::uint64_t> indexes = world.all_gather(start.input);
  const std::vector<std::uint64_t> offsets = world.all_gather(start.offset);
  // A rank may have looked further than a later one, and then gets nothing.
  input_place end{inputs.entries().size()};
  for (std::size_t rank = world.rank() + 1; rank < world.size(); ++rank)
    end = std::min(end, {indexes[rank], offsets[rank]});

  for (; start < end; start = {start.input + 1}) {
    const input_set::entry& input = inputs.entries()[start.input];
    const std::uint64_t stop = start.input == end.input ? end.offset : UINT64_MAX;
    if (input.record_bytes) {
      ranges.push_back({start.input, start.offset, stop});
      guessed_bytes += std::min(stop, *input.record_bytes) - start.offset;
      continue;
    }
    ranges.push_back({start.input});
    if (start.offset > 0 || stop != UINT64_MAX) inputs.narrow(start.input, start.offset, stop);
    guessed_bytes +=
        scaled_size(input.guessed_bytes, std::min(stop, file_bytes(input)) - start.offset,
                    file_bytes(input))
            .value_or(0);
  }
}

} // namespace squaresort::mpi
