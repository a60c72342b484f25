#pragma once

#include "host/host_disks.hpp"
#include "io/scratch/scratch_space.hpp"
#include "support/bytes.hpp"

namespace squaresort::detail {

/// Where the blocks of a range of the host's vector lie, and where its sorted records go: to new
/// blocks if it is managed, and over the old ones if it is mapped on a file.
class vector_blocks {
public:
  /// `files` hold every block of the range, which is not empty.
  vector_blocks(block_manager manager, const core::vector_range& of, host_disks files)
      : range(of), manager_(manager), files_(std::move(files)) {}
  vector_blocks(const vector_blocks&) = delete;
  vector_blocks& operator=(const vector_blocks&) = delete;
  /// Frees the new blocks, unless the vector has them.
  ~vector_blocks();

  [[nodiscard]] const disk_list& disks() const { return files_.disks; }
  [[nodiscard]] std::size_t size() const { return count_blocks(range); }
  [[nodiscard]] block_place before(std::size_t block) const;
  [[nodiscard]] block_place after(std::size_t block) const {
    return range.managed ? fresh_[block] : before(block);
  }

  /// Whether `block` is the first that still needs a new place.
  [[nodiscard]] bool lacks(std::size_t block) const {
    return range.managed && block == fresh_.size();
  }
  /// Takes the place that `allocate` gives for that block, which is to be on the disk that it is
  /// told of: that keeps the vector's allocation strategy.
  template <class Allocate> bool add(Allocate allocate) {
    fresh_.reserve(size());
    const std::optional<block_place> place = allocate(before(fresh_.size()).disk);
    if (place) fresh_.push_back(*place);
    return place.has_value();
  }

  /// Gives the vector its new blocks and frees the old. It cannot fail.
  void hand_over();

  static std::size_t count_blocks(const core::vector_range& of) {
    return divide_up(of.before_bytes + of.size, of.payload_bytes);
  }

  const core::vector_range& range;

private:
  block_manager manager_;
  host_disks files_;
  std::vector<block_place> fresh_;
};

} // namespace squaresort::detail
