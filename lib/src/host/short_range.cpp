#include "host/short_range.hpp"

#include "host/overwrite.hpp"

#include <squaresort/error.hpp>

#include <chrono>

namespace squaresort::detail {
namespace {

/// Beyond these, threads and deep queues pay for their start.
constexpr std::size_t most_short_bytes = 256 * kib;
constexpr std::size_t most_short_blocks = 64;

/// A copy in memory of the blocks of a range.
class block_image {
public:
  explicit block_image(const vector_blocks& blocks)
      : blocks_(blocks), range_(blocks.range),
        memory_(blocks.size() * range_.block_bytes, page_bytes) {}

  /// One request for each stretch of neighbouring blocks.
  void transfer(direction way) const {
    const auto place_of = [&](std::size_t block) {
      return way == direction::read ? blocks_.before(block) : blocks_.after(block);
    };
    const auto [first_byte, end_byte] = wanted_bytes();
    for (std::size_t first = 0, end = 1; first < blocks_.size(); first = end++) {
      const block_place place = place_of(first);
      const auto follows = [&](block_place next) {
        return next.disk == place.disk &&
               next.offset == place.offset + (end - first) * range_.block_bytes;
      };
      while (end < blocks_.size() && follows(place_of(end))) ++end;
      const std::size_t from = std::max(first * range_.block_bytes, first_byte);
      const std::size_t to = std::min(end * range_.block_bytes, end_byte);
      blocks_.disks()[place.disk]->transfer(way, place.offset + from - first * range_.block_bytes,
                                            memory_.span().subspan(from, to - from));
    }
  }

  /// Calls `use(stretch, bytes before it)` for the range's part of each block.
  template <class Use> void for_each_stretch(Use use) const {
    for (std::size_t block = 0, done = 0; done < range_.size; ++block) {
      const std::size_t skipped = block == 0 ? range_.before_bytes : 0;
      const std::size_t length =
          std::min<std::size_t>(range_.payload_bytes - skipped, range_.size - done);
      use(memory_.span().subspan(block * range_.block_bytes + skipped, length), done);
      done += length;
    }
  }

private:
  /// New blocks need all the vector's records; those of a mapped file only the pages that change.
  [[nodiscard]] std::pair<std::size_t, std::size_t> wanted_bytes() const {
    const std::size_t last = blocks_.size() - 1;
    const std::size_t in_last = range_.before_bytes + range_.size - last * range_.payload_bytes +
                                (range_.managed ? range_.after_bytes : 0);
    return {range_.managed ? 0 : round_down(range_.before_bytes, page_bytes),
            last * range_.block_bytes +
                std::min<std::size_t>(round_up(in_last, page_bytes), range_.block_bytes)};
  }

  const vector_blocks& blocks_;
  const core::vector_range& range_;
  heap_bytes memory_;
};

bool find_new_places(vector_blocks& blocks) {
  const auto allocate = [&](std::uint32_t number) -> std::optional<block_place> {
    const auto offset = blocks.disks()[number]->allocate(blocks.range.block_bytes, 0);
    return offset ? std::optional(block_place{number, *offset}) : std::nullopt;
  };
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    if (blocks.lacks(block) && !blocks.add(allocate)) return false;
  }
  return true;
}

report summarise(const vector_blocks& blocks, const record_order& order, double seconds) {
  report done;
  done.input_bytes = blocks.range.size;
  done.records = blocks.range.size / order.traits.layout.fixed_bytes;
  done.seconds = seconds;
  done.phases = {{"columns", seconds}};
  done.kernel = order.sorts_by_key() ? "vector" : "comparator";
  for (const auto& each : blocks.disks()) {
    done.bytes_read += each->moved().bytes_read;
    done.bytes_written += each->moved().bytes_written;
    done.peak_scratch_bytes += each->used_bytes();
    if (blocks.range.managed)
      done.disks.push_back({each->path(), each->moved().bytes_read, each->moved().bytes_written});
  }
  return done;
}

} // namespace

bool is_short(const core::vector_range& range, const record_order& order, const options& settings) {
  const std::size_t num_blocks = vector_blocks::count_blocks(range);
  return range.size <= most_short_bytes && num_blocks <= most_short_blocks &&
         num_blocks * range.block_bytes + heap_copies * range.size <= least_budget(order, settings);
}

std::optional<report> sort_short_range(vector_blocks& blocks, const record_order& order,
                                       const options& settings) {
  const auto started = std::chrono::steady_clock::now();
  if (settings.stop_token.stop_requested()) throw cancelled();
  if (!find_new_places(blocks)) return std::nullopt;

  const block_image image(blocks);
  image.transfer(direction::read);
  const heap_bytes records(blocks.range.size);
  image.for_each_stretch([&](std::span<char> stretch, std::size_t at) {
    std::ranges::copy(stretch, &records.span()[at]);
  });
  const heap_bytes sorted = sort_chunk(order, records.span(), settings);
  image.for_each_stretch([&](std::span<char> stretch, std::size_t at) {
    std::copy_n(&sorted.span()[at], stretch.size(), stretch.begin());
  });
  const auto write = [&] { image.transfer(direction::write); };
  if (blocks.range.managed) write();
  else
    overwrite_or_rescue(
        settings, {}, [&](const record_taker& take) { take(view(sorted.span())); }, write);

  report done =
      summarise(blocks, order,
                std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
  blocks.hand_over();
  return done;
}

} // namespace squaresort::detail
