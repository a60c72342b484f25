#pragma once

#include <squaresort/detail/bits.hpp>
#include <squaresort/detail/standard.hpp>

#include <algorithm>
#include <memory>

namespace squaresort {
namespace detail {

/// One thread's way into a sorter, which must outlive its last record. It collects records, and
/// hands them over in batches.
template <class Sorter> class pusher {
public:
  using value_type = typename Sorter::value_type;

  explicit pusher(Sorter& owner) : owner_(&owner) {}
  pusher(pusher&& other) noexcept : owner_(other.owner_) { take_from(other); }
  pusher& operator=(pusher&& other) noexcept {
    finish_quietly();
    take_from(other);
    return *this;
  }
  ~pusher() { finish_quietly(); }

  void push(const value_type& record) {
    if (SQUARESORT_RARELY(room_ == room_end_)) make_room();
    char* const place = room_;
    room_ += sizeof(value_type);
    std::memcpy(place, static_cast<const void*>(std::addressof(record)), sizeof(value_type));
  }

  template <class Iterator> void push(Iterator first, Iterator last) {
    for (; first != last; ++first) push(*first);
  }

  /// Hands over the last records. It may be used again afterwards.
  void finish() {
    if (!batch_) return;
    const batch_memory last = std::move(batch_);
    const auto used_bytes = static_cast<std::size_t>(room_ - last.get());
    room_ = room_end_ = nullptr;
    const std::unique_ptr<Sorter, void (*)(Sorter*)> leaving(owner_,
                                                             [](Sorter* it) { it->leave(); });
    owner_->take_batch(last.get(), used_bytes);
  }

private:
  using batch_memory = std::unique_ptr<char[]>; // NOLINT(modernize-avoid-c-arrays)
  /// It stays in the cache, and makes the lock rare.
  static constexpr std::size_t batch_bytes =
      (64 * kib / sizeof(value_type) + 1) * sizeof(value_type);

  /// If it fails, so does the sorter's next call.
  void finish_quietly() noexcept {
    try {
      finish();
    } catch (...) { // NOLINT(bugprone-empty-catch)
    }
  }

  void make_room() {
    if (batch_) {
      owner_->take_batch(batch_.get(), batch_bytes);
    } else {
      batch_memory fresh(new char[batch_bytes]);
      owner_->join();
      batch_ = std::move(fresh);
    }
    room_ = batch_.get();
    room_end_ = room_ + batch_bytes;
  }

  void take_from(pusher& other) {
    owner_ = other.owner_;
    std::swap(batch_, other.batch_);
    std::swap(room_, other.room_);
    std::swap(room_end_, other.room_end_);
  }

  Sorter* owner_;
  batch_memory batch_; ///< Null unless it holds records.
  char* room_ = nullptr;
  char* room_end_ = nullptr;
};

} // namespace detail
} // namespace squaresort
