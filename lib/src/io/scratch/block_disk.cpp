#include "io/scratch/block_disk.hpp"

#include <bit>

namespace squaresort::detail {
namespace {

class block_disk final : public disk {
public:
  block_disk(const scratch_disk& spec, std::unique_ptr<block_store> store)
      : disk(spec), store_(std::move(store)) {}
  ~block_disk() override { discards_.wait(); }

  void sync() override { store_->sync(); }

private:
  std::optional<std::uint64_t> claim(std::uint64_t num_bytes, std::uint64_t ahead_bytes) override {
    discards_.wait();
    const std::optional<std::uint64_t> offset = store_->allocate(num_bytes);
    if (!offset) return std::nullopt;
    try {
      if (back_with_space(*offset, num_bytes, ahead_bytes)) return offset;
    } catch (...) {
      store_->free(*offset, num_bytes);
      throw;
    }
    store_->free(*offset, num_bytes);
    return std::nullopt;
  }

  /// The file is sparse. Claiming the space now lets a full disk be passed over.
  bool back_with_space(std::uint64_t offset, std::uint64_t num_bytes, std::uint64_t ahead_bytes) {
    const std::uint64_t end = offset + num_bytes;
    if (end <= reserved_end_) return !has_holes_ || store_->reserve_unused(offset, num_bytes);
    ahead_bytes = is_nearly_full_ ? 0 : std::bit_floor(ahead_bytes);
    // The space ahead is held meanwhile: a failed claim is discarded, and a host shares the file.
    if (const auto ahead = ahead_bytes > num_bytes ? store_->allocate(ahead_bytes) : std::nullopt) {
      const auto release = [&](block_store* store) { store->free(*ahead, ahead_bytes); };
      const std::unique_ptr<block_store, decltype(release)> held(store_.get(), release);
      if (ahead == end && store_->reserve_unused(offset, num_bytes + ahead_bytes)) {
        reserved_end_ = end + ahead_bytes;
        return true;
      }
      is_nearly_full_ = ahead == end;
    }
    if (!store_->reserve_unused(offset, num_bytes)) return false;
    reserved_end_ = end;
    return true;
  }

  void give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept override {
    if (!discard) return store_->free(offset, num_bytes);
    has_holes_ = true;
    const auto free = [this, offset, num_bytes] {
      store_->discard(offset, num_bytes);
      store_->free(offset, num_bytes);
    };
    try {
      queue().submit(discards_, direction::read, 0, free); // The file system is slow at this.
    } catch (const std::exception&) {
      free();
    }
  }

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    store_->move(way, offset, data);
  }

  std::unique_ptr<block_store> store_;
  std::uint64_t reserved_end_ = 0;
  bool has_holes_ = false;
  bool is_nearly_full_ = false;
  request_group discards_;
};

} // namespace

std::shared_ptr<disk> make_block_disk(const scratch_disk& spec,
                                      std::unique_ptr<block_store> store) {
  return std::make_shared<block_disk>(spec, std::move(store));
}

} // namespace squaresort::detail
