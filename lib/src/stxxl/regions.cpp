#include "stxxl/regions.hpp"

#include <squaresort/detail/bytes.hpp>

#include <stxxl/bits/mng/block_manager.h>

#include <bit>

namespace squaresort::detail {
namespace {

/// Calls `use` with a block id of the least power-of-two size that is at least `num_bytes`.
template <unsigned Size = 1, class Use>
void with_block_id(std::uint64_t num_bytes, const Use& use) {
  if constexpr (Size < max_region_bytes) {
    if (num_bytes > Size) return with_block_id<2 * Size>(num_bytes, use);
  }
  use(stxxl::BID<Size>());
}

} // namespace

region allocate_region(int disk_index, std::uint64_t num_bytes) {
  region place{};
  with_block_id(num_bytes, [&](auto id) {
    stxxl::block_manager::get_instance()->new_block(
        stxxl::single_disk(static_cast<std::size_t>(disk_index)), id);
    place = {id.storage, static_cast<std::uint64_t>(id.offset)};
  });
  free_region({place.storage, place.offset + num_bytes}, std::bit_ceil(num_bytes) - num_bytes);
  return place;
}

void free_region(region place, std::uint64_t num_bytes) {
  while (num_bytes > 0) {
    const std::uint64_t part = std::min(std::bit_floor(num_bytes), max_region_bytes);
    with_block_id(part, [&](auto id) {
      id.storage = place.storage;
      id.offset = static_cast<stxxl::int64>(place.offset);
      stxxl::block_manager::get_instance()->delete_block(id);
    });
    place.offset += part;
    num_bytes -= part;
  }
}

} // namespace squaresort::detail
