#include "bench/stxxl_disks.hpp"
#include "bench/workload.hpp"
#include "host/host_disks.hpp"
#include "io/scratch/scratch_space.hpp"

#include <atomic>

namespace squaresort::bench {
namespace {

using namespace detail;
using block_list = std::vector<block_place>;

/// Reads the data and writes it elsewhere, twice over, with every disk's queue full.
void move_without_sorting(trial& run) {
  scratch_space space(scratch_disks(&start_stxxl(run.disks), run.settings.config.settings));
  space.expect(run.work.size);
  constexpr std::size_t block_bytes = 2 * mib;
  constexpr unsigned depth = 8;
  thread_pool lanes(depth * static_cast<unsigned>(space.disks().size()));
  const buffer memory(lanes.size() * block_bytes);

  const auto allocate = [&] {
    block_list blocks;
    while (blocks.size() * block_bytes < run.work.size)
      blocks.push_back(
          space.allocate_block(static_cast<std::uint32_t>(blocks.size()), block_bytes));
    return blocks;
  };
  // Each block carries its number, which shows that the moves were real.
  std::atomic<bool> intact = true;
  const auto copy = [&](const block_list* from, const block_list& to) {
    lanes.for_each(to.size(), [&](std::size_t index, unsigned lane) {
      const std::span<char> block = memory.span().subspan(lane * block_bytes, block_bytes);
      if (from == nullptr) store<std::uint64_t>(block.data(), index);
      else
        space.disks()[(*from)[index].disk]->transfer(direction::read, (*from)[index].offset, block);
      if (load<std::uint64_t>(block.data()) != index) intact = false;
      space.disks()[to[index].disk]->transfer(direction::write, to[index].offset, block);
    });
  };

  for (std::size_t at = 0; at < memory.size(); at += sizeof(std::uint64_t))
    store(memory.data() + at, random_at(0, at));
  const block_list data = allocate();
  copy(nullptr, data);
  run.measure([&] {
    const block_list scratch = allocate();
    copy(&data, scratch);
    copy(&scratch, data);
  });
  run.result.correct = intact;
}

} // namespace

contender io_floor() {
  return {"floor", "I/O floor", contender::role::floor, {move_without_sorting}};
}

} // namespace squaresort::bench
