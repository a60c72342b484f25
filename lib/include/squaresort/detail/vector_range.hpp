#pragma once

#include <squaresort/detail/bytes.hpp>

#include <functional>

namespace stxxl {
class file;
}

namespace squaresort::detail {

/// Where a stretch of one of STXXL's files begins.
struct region {
  stxxl::file* storage;
  std::uint64_t offset;
};

/// A range of an `stxxl::vector`, with the vector's type erased.
struct vector_range {
  std::size_t block_bytes;
  std::size_t payload_bytes; ///< Of a block; the rest is filler.
  std::size_t before_bytes;  ///< In the first block, before the range.
  std::uint64_t size;
  std::size_t after_bytes; ///< Of the vector's records in the last block, after the range.
  bool managed;            ///< Otherwise it is mapped on a file.

  /// Writes the vector's dirty pages and empties its cache.
  std::function<void()> flush;
  /// Blocks count from the range's first.
  std::function<region(std::size_t)> block;
  /// Makes the vector read this block from that place.
  std::function<void(std::size_t, region)> replace;

  [[nodiscard]] std::size_t num_blocks() const {
    return divide_up(before_bytes + size, payload_bytes);
  }
};

/// Describes the non-empty range from `first` to `last`.
template <class Iterator> vector_range describe_range(const Iterator& first, const Iterator& last) {
  using block_type = typename Iterator::block_type;
  static_assert(std::uint64_t{block_type::raw_size} <= gib,
                "squaresort takes blocks of up to 1 GiB");
  constexpr std::size_t record_bytes = sizeof(typename Iterator::value_type);
  constexpr std::size_t per_block = block_type::size;
  auto* const vector = first.parent_vector();
  const auto blocks = first.bid();
  const auto start = static_cast<std::uint64_t>(first - vector->begin()) - first.block_offset();
  const auto after = std::min<std::uint64_t>((per_block - last.block_offset()) % per_block,
                                             static_cast<std::uint64_t>(vector->end() - last));
  const auto id = [blocks](std::size_t index) -> auto& {
    return blocks[static_cast<std::ptrdiff_t>(index)];
  };
  return {block_type::raw_size,
          per_block * record_bytes,
          first.block_offset() * record_bytes,
          static_cast<std::uint64_t>(last - first) * record_bytes,
          after * record_bytes,
          blocks->is_managed(),
          [vector] { vector->flush(); },
          [id](std::size_t index) {
            return region{id(index).storage, static_cast<std::uint64_t>(id(index).offset)};
          },
          [id, vector, start](std::size_t index, region place) {
            id(index).storage = place.storage;
            id(index).offset = static_cast<std::int64_t>(place.offset);
            const Iterator in_block = vector->begin() + (start + index * per_block);
            Iterator(in_block).block_externally_updated();
          }};
}

} // namespace squaresort::detail
