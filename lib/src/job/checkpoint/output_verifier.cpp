#include "job/checkpoint/output_verifier.hpp"

#include "support/bytes.hpp"

#include <algorithm>

namespace squaresort::detail {

namespace {

/// Readers mostly wait, so there are a few for each file, whatever the number of cores.
unsigned num_readers(std::size_t num_files, unsigned threads) {
  return static_cast<unsigned>(
      std::clamp<std::size_t>(std::max<std::size_t>(2 * num_files, threads), 4, 64));
}

} // namespace

output_verifier::output_verifier(std::vector<task> tasks, unsigned threads,
                                 std::size_t memory_bytes)
    : tasks_(std::move(tasks)), readers_(num_readers(tasks_.size(), threads)),
      block_bytes_(std::clamp(memory_bytes / readers_.size(), page_bytes, 2 * mib)),
      memory_(readers_.size() * block_bytes_) {}

std::uint64_t output_verifier::bytes_left() const {
  std::uint64_t total = 0;
  for (const task& each : tasks_) total += each.num_bytes - each.done->num_bytes;
  return total;
}

std::uint64_t output_verifier::step() {
  struct block {
    const task* of;
    std::uint64_t offset;
    crc_stretch sum;
  };
  // The files take turns, and each reader gets a few blocks.
  const std::uint64_t before = bytes_left();
  std::vector<block> blocks;
  for (std::uint64_t ahead = 0, planned = 0;
       planned < std::min<std::uint64_t>(before, 4 * memory_.size()); ahead += block_bytes_) {
    for (const task& each : tasks_) {
      const std::uint64_t offset = each.done->num_bytes + ahead;
      if (offset >= each.num_bytes) continue;
      blocks.push_back(
          {&each, offset, {std::min<std::uint64_t>(each.num_bytes - offset, block_bytes_)}});
      planned += blocks.back().sum.num_bytes;
    }
  }
  readers_.for_each(blocks.size(), [&](std::size_t index, unsigned reader) {
    block& own = blocks[index];
    const std::span<char> bytes = memory_.span().subspan(reader * block_bytes_, own.sum.num_bytes);
    own.of->from->read_at(own.offset, bytes);
    own.sum = crc_stretch::of(view(bytes));
  });
  for (const block& each : blocks) each.of->done->append(each.sum);
  return before - bytes_left();
}

} // namespace squaresort::detail
