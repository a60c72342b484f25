#include "bench/file_trial.hpp"
#include "bench/isolation.hpp"
#include "io/os/file.hpp"
#include "support/buffer.hpp"
#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <fcntl.h>

#include <atomic>

namespace squaresort::bench {
namespace {

using namespace detail;

/// Moves a job's bytes as a sort, a merge or a selection must, in large direct requests.
class file_mover {
public:
  explicit file_mover(const trial& run)
      : run_(run), calls_(system_calls::of(run.settings.config.settings.environment)) {}

  void move(const file_job& job) {
    for (const std::string& path : job.inputs) {
      const file& input =
          files_.emplace_back(file::open(calls_, path, O_RDONLY, quote(path)).direct());
      const std::uint64_t size = round_down(input.size(), page_bytes);
      for (std::uint64_t at = 0; at < size; at += block_bytes)
        blocks_.push_back({&input, at, std::min(block_bytes, size - at), std::nullopt});
    }
    if (run_.work.limit) return copy_to({});
    if (run_.work.sorted_inputs == 0) {
      std::vector<const file*> scratch;
      scratch.reserve(run_.disks.size());
      for (const scratch_disk& each : run_.disks)
        scratch.push_back(
            &files_.emplace_back(file::nameless(calls_, each.folder, "scratch").direct()));
      copy_to(scratch);
    }
    std::vector<const file*> outputs;
    outputs.reserve(job.outputs.size());
    for (const std::string& path : job.outputs)
      outputs.push_back(
          &files_.emplace_back(file::open(calls_, path, O_RDWR | O_CREAT, quote(path)).direct()));
    copy_to(outputs);
  }

  /// Each block came back with the word that it started with.
  [[nodiscard]] bool intact() const { return intact_ && !blocks_.empty(); }

private:
  static constexpr std::uint64_t block_bytes = 2 * mib;

  struct block {
    const file* home;
    std::uint64_t offset;
    std::size_t size;
    std::optional<std::uint64_t> first_word;
  };

  void copy_to(const std::vector<const file*>& targets) {
    for (const file* each : targets)
      std::ignore = each->reserve(0, divide_up(blocks_.size(), targets.size()) * block_bytes);
    lanes_.for_each(blocks_.size(), [&](std::size_t index, unsigned lane) {
      block& own = blocks_[index];
      const std::span<char> bytes = memory_.span().subspan(lane * block_bytes, own.size);
      own.home->read_at(own.offset, bytes);
      const auto word = load<std::uint64_t>(bytes.data());
      if (std::exchange(own.first_word, word).value_or(word) != word) intact_ = false;
      if (targets.empty()) return;
      own.home = targets[index % targets.size()];
      own.offset = index / targets.size() * block_bytes;
      own.home->write_at(own.offset, view(bytes));
    });
  }

  const trial& run_;
  system_calls& calls_;
  thread_pool lanes_{8 * static_cast<unsigned>(run_.disks.size())};
  buffer memory_{lanes_.size() * block_bytes};
  std::deque<file> files_;
  std::vector<block> blocks_;
  std::atomic<bool> intact_ = true;
};

} // namespace

contender file_floor() {
  const auto move = [](trial& run) {
    file_mover mover(run); // Its scratch is freed after the time has been taken.
    run_on_files(
        run, run.format.job, [&](const file_job& job) { mover.move(job); },
        [&](const trial& /*run*/, const file_job& /*job*/) { return mover.intact(); });
  };
  return {"floor", "I/O floor, synced", contender::role::floor, {move}};
}

contender plain_copies() {
  const auto copy = [](trial& run) {
    const auto twice = [](const file_job& job) {
      const std::string between = job.outputs.front() + copy_suffix;
      run_program({"cp", "--reflink=never", job.inputs.front(), between});
      run_program({"cp", "--reflink=never", between, job.outputs.front()});
    };
    run_on_files(run, run.format.job, twice, [](const trial& /*run*/, const file_job& job) {
      return run_program({"cmp", "-s", job.inputs.front(), job.outputs.front()}, 1) == 0;
    });
  };
  return {"copies", "two copies by cp", contender::role::floor, {copy}};
}

} // namespace squaresort::bench
