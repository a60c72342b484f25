#pragma once

#include <arrow/memory_pool.h>
#include <arrow/status.h>
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <deque>
#include <mutex>

namespace squaresort::parquet_module {

/// The heap, counted, and refused beyond a limit. libparquet frees and allocates large buffers for
/// each page, and the kernel would have to clear each anew, so some are kept for the next time.
class counted_pool final : public arrow::ProxyMemoryPool {
public:
  counted_pool(std::int64_t most_bytes, std::int64_t most_spare_bytes)
      : ProxyMemoryPool(arrow::system_memory_pool()), most_bytes_(most_bytes),
        most_spare_bytes_(most_spare_bytes) {}
  counted_pool(const counted_pool&) = delete;
  counted_pool& operator=(const counted_pool&) = delete;
  ~counted_pool() override { ReleaseUnused(); }

  arrow::Status Allocate(std::int64_t size, std::int64_t /*alignment*/,
                         std::uint8_t** out) override {
    size = size_class(size);
    if ((used_bytes_ += size) <= most_bytes_ && (take_spare(size, out) || take_new(size, out)))
      return arrow::Status::OK();
    used_bytes_ -= size;
    ++num_refusals;
    return arrow::Status::OutOfMemory("over the budget");
  }

  arrow::Status Reallocate(std::int64_t old_size, std::int64_t new_size, std::int64_t /*alignment*/,
                           std::uint8_t** data) override {
    if (size_class(new_size) == size_class(old_size)) return arrow::Status::OK();
    std::uint8_t* const old = *data;
    ARROW_RETURN_NOT_OK(Allocate(new_size, alignment, data));
    std::memcpy(*data, old, std::min(old_size, new_size));
    Free(old, old_size, alignment);
    return arrow::Status::OK();
  }

  void Free(std::uint8_t* data, std::int64_t size, std::int64_t /*alignment*/) override {
    size = size_class(size);
    used_bytes_ -= size;
    if (size < least_spare_bytes || size > most_spare_bytes_)
      return ProxyMemoryPool::Free(data, size, alignment);
    const std::lock_guard lock(mutex_);
    drop_spares_beyond(most_spare_bytes_ - size);
    spares_.emplace_back(size, data);
    spare_bytes_ += size;
  }

  void ReleaseUnused() override {
    const std::lock_guard lock(mutex_);
    drop_spares_beyond(0);
  }
  [[nodiscard]] std::int64_t bytes_allocated() const override { return used_bytes_; }

  /// libparquet turns a status into a text, so this is how a refusal shows.
  std::atomic<std::uint64_t> num_refusals = 0;

private:
  static constexpr std::int64_t alignment = arrow::kDefaultBufferAlignment;
  static constexpr std::int64_t least_spare_bytes = 64 << 10;

  /// Four for each doubling.
  static std::int64_t size_class(std::int64_t size) {
    if (size < least_spare_bytes) return size;
    const auto step =
        static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(size)) / 4);
    return (size + step - 1) / step * step;
  }

  bool take_new(std::int64_t size, std::uint8_t** out) {
    if (!ProxyMemoryPool::Allocate(size, alignment, out).ok()) return false;
    // A fault for every small page would cost more than filling it does.
    constexpr std::uintptr_t huge_page = 2 << 20;
    const std::uintptr_t skipped = -reinterpret_cast<std::uintptr_t>(*out) % huge_page;
    if (static_cast<std::uintptr_t>(size) >= skipped + huge_page)
      ::madvise(*out + skipped, (size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
    return true;
  }

  bool take_spare(std::int64_t size, std::uint8_t** out) {
    if (size < least_spare_bytes) return false;
    const std::lock_guard lock(mutex_);
    const auto found = std::ranges::find(spares_, size, &spare::first);
    if (found == spares_.end()) return false;
    *out = found->second;
    spare_bytes_ -= size;
    spares_.erase(found);
    return true;
  }

  void drop_spares_beyond(std::int64_t num_bytes) {
    for (; spare_bytes_ > num_bytes; spares_.pop_front()) {
      ProxyMemoryPool::Free(spares_.front().second, spares_.front().first, alignment);
      spare_bytes_ -= spares_.front().first;
    }
  }

  using spare = std::pair<std::int64_t, std::uint8_t*>;

  std::int64_t most_bytes_;
  std::int64_t most_spare_bytes_;
  std::atomic<std::int64_t> used_bytes_ = 0;
  std::mutex mutex_;
  std::deque<spare> spares_; ///< The oldest first.
  std::int64_t spare_bytes_ = 0;
};

} // namespace squaresort::parquet_module
