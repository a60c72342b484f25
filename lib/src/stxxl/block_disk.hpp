#pragma once

#include "io/disk.hpp"
#include "io/spanning_file.hpp"
#include "stxxl/regions.hpp"

namespace squaresort::detail {

/// A disk whose space comes from STXXL's block layer.
///
/// Requests go to the descriptor of STXXL's file through our own queues. STXXL's queues serve one
/// request at a time, lose errno and are not safe to share among threads, and its `linuxaio` and
/// `mmap` backends hide or die of a full disk.
class block_disk : public disk {
public:
  /// `bytes` are those of `storage`. If that is null, `storage` serves the requests itself.
  block_disk(const scratch_disk& spec, std::shared_ptr<stxxl::file> storage,
             std::shared_ptr<spanning_file> bytes, std::unique_ptr<region_allocator> space);
  ~block_disk() override;

  void sync() override;
  [[nodiscard]] stxxl::file* storage() const { return storage_.get(); }

protected:
  void move(direction way, std::uint64_t offset, std::span<char> data) override;
  [[nodiscard]] bool has_descriptor() const { return file_ != nullptr; }

private:
  std::optional<std::uint64_t> claim(std::uint64_t num_bytes, std::uint64_t ahead_bytes) override;
  bool back_with_space(std::uint64_t offset, std::uint64_t num_bytes, std::uint64_t ahead_bytes);
  void give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept override;

  std::shared_ptr<stxxl::file> storage_;
  std::shared_ptr<spanning_file> file_;
  std::unique_ptr<region_allocator> space_;
  std::uint64_t reserved_end_ = 0;
  bool has_holes_ = false;
  request_group discards_;
};

} // namespace squaresort::detail
