#pragma once

#include <squaresort/detail/kernels/choose_order.hpp>
#include <squaresort/detail/pusher.hpp>
#include <squaresort/detail/settings.hpp>

#include <atomic>
#include <mutex>
#include <thread>

namespace squaresort {
namespace detail {

/// What a sorter is made from, and made again from by `clear`.
struct sorter_recipe {
  sorter_recipe(core::host* disks, shared_order records, const options& given)
      : host(disks), order(std::move(records)),
        settings(std::make_shared<exported_options>(given)) {}

  core::host* host;
  shared_order order;
  std::shared_ptr<const core::settings> settings;
};

/// What `sorter` and the streams share: all but the type of the comparator.
template <class T> class basic_sorter {
public:
  using value_type = T;
  using size_type = std::uint64_t;
  using pusher_type = detail::pusher<basic_sorter>;

  explicit basic_sorter(sorter_recipe recipe) : recipe_(std::move(recipe)) { clear(); }
  basic_sorter(const basic_sorter&) = delete;
  basic_sorter& operator=(const basic_sorter&) = delete;
  ~basic_sorter() = default;

  /// Drops all records and takes input again.
  void clear() {
    require_no_pusher();
    core::sorter* fresh = nullptr;
    throw_if(core::make_sorter(recipe_.host, *recipe_.order, *recipe_.settings, fresh));
    engine_.reset(fresh);
    room_ = room_end_ = nullptr;
    ready_ = ready_end_ = nullptr;
    buffer_bytes_ = pushed_ = not_ready_ = dropped_ = 0;
    finished_ = false;
  }

  void push(const T& record) {
    if (SQUARESORT_RARELY(room_ == room_end_)) make_room();
    char* const place = room_;
    room_ += sizeof(T);
    std::memcpy(place, static_cast<const void*>(std::addressof(record)), sizeof(T));
  }

  template <class Iterator> void push(Iterator first, Iterator last) {
    // Local copies stay in registers, which members that a record's bytes might alias do not.
    while (first != last) {
      push(*first);
      char* const end = room_end_;
      char* place = room_;
      const auto keep = [&place](char** room) { *room = place; };
      const std::unique_ptr<char*, decltype(keep)> on_leaving(&room_, keep);
      for (++first; place != end && first != last; ++first) {
        const T& record = *first;
        std::memcpy(place, static_cast<const void*>(std::addressof(record)), sizeof(T));
        place += sizeof(T);
      }
    }
  }

  /// For one thread. Any number may push at once, and this call is thread-safe too. No other member
  /// may run while one pushes or finishes.
  pusher_type pusher() { return pusher_type(*this); }

  /// Ends the input, and stands at the least record.
  void sort() {
    finish();
    ready_ = ready_end_ = nullptr;
    not_ready_ = pushed_;
    throw_if(core::rewind(*engine_, pull_memory_bytes_));
    fetch();
  }
  void sort(std::size_t pull_memory_bytes) {
    set_merger_memory_to_use(pull_memory_bytes);
    sort();
  }
  void sort_reuse() { sort(); }
  /// Goes back to the least record.
  void rewind() { sort(); }

  /// Ends the input without starting to read.
  void finish() {
    if (finished_) return;
    require_no_pusher();
    not_ready_ = pushed_ = num_held();
    dropped_ = 0;
    finished_ = true;
    const auto unused_bytes = static_cast<std::size_t>(room_end_ - room_);
    room_ = room_end_ = nullptr;
    throw_if(core::finish(*engine_, buffer_bytes_ - unused_bytes));
  }
  /// As `clear`, but `size` keeps its value until the sorter is used again, as STXXL's does.
  void finish_clear() {
    const size_type before = size();
    clear();
    dropped_ = before;
  }
  /// Lowers the memory that reading takes.
  void set_merger_memory_to_use(std::size_t memory_bytes) { pull_memory_bytes_ = memory_bytes; }

  /// The records pushed or, after `sort`, those still to come.
  size_type size() const { return pushed_ == 0 ? dropped_ : num_held(); }
  bool empty() const { return ready_ == ready_end_ && num_held() == 0; }

  /// Valid until the next increment.
  const T& operator*() const {
    require_record();
    return *ready_;
  }
  const T* operator->() const { return std::addressof(**this); }

  basic_sorter& operator++() {
    require_record();
    if (SQUARESORT_RARELY(++ready_ == ready_end_)) fetch();
    return *this;
  }

  /// What it has done since the last `clear`.
  squaresort::report report() const {
    squaresort::report result;
    throw_if(core::summary(*engine_, into(result)));
    return result;
  }

  /// A new sorter with the same order and options.
  friend std::shared_ptr<basic_sorter> make_sibling(const basic_sorter& other) {
    return std::make_shared<basic_sorter>(other.recipe_);
  }
  friend bool takes_input(const basic_sorter& self) { return !self.finished_; }

private:
  friend pusher_type;
  struct destroy_engine {
    void operator()(core::sorter* engine) const { core::destroy(engine); }
  };

  size_type num_held() const {
    return finished_ ? not_ready_ + static_cast<size_type>(ready_end_ - ready_)
                     : pushed_ - static_cast<size_type>(room_end_ - room_) / sizeof(T);
  }

  void require_input() const {
    if (finished_) throw usage_error("a sorter takes no record after sort(); clear() it first");
  }

  void make_room() {
    require_input();
    core::list<char> room{};
    throw_if(core::exchange(*engine_, buffer_bytes_, room));
    room_ = room.begin();
    room_end_ = room.end();
    buffer_bytes_ = room.size;
    pushed_ += room.size / sizeof(T);
  }

  void fetch() {
    if (not_ready_ == 0) return;
    core::list<const char> records{};
    throw_if(core::next(*engine_, records));
    ready_ = reinterpret_cast<const T*>(records.data);
    ready_end_ = ready_ + records.size / sizeof(T);
    not_ready_ -= records.size / sizeof(T);
  }

  void require_record() const {
    if (SQUARESORT_RARELY(ready_ == ready_end_)) {
      throw usage_error(
          "the sorter has no current record: it is not sorted, is at its end, or has failed");
    }
  }

  // For pushers. One that holds records has joined.

  void join() {
    require_input();
    ++num_pushers_;
  }
  void leave() { --num_pushers_; }
  void require_no_pusher() const {
    if (num_pushers_ != 0) throw usage_error("a pusher still holds records; finish() it first");
  }

  /// Claims room under the lock, and copies outside it.
  void take_batch(const char* records, std::size_t num_bytes) {
    while (num_bytes > 0) {
      std::unique_lock<std::mutex> lock(claiming_);
      if (room_ == room_end_) {
        while (num_copying_ != 0) std::this_thread::yield();
        make_room();
      }
      char* const place = room_;
      const std::size_t part = std::min(num_bytes, static_cast<std::size_t>(room_end_ - room_));
      room_ += part;
      ++num_copying_;
      lock.unlock();
      std::memcpy(place, records, part);
      --num_copying_;
      records += part;
      num_bytes -= part;
    }
  }

  sorter_recipe recipe_;
  std::unique_ptr<core::sorter, destroy_engine> engine_;
  char* room_ = nullptr;
  char* room_end_ = nullptr;
  const T* ready_ = nullptr;
  const T* ready_end_ = nullptr;
  std::size_t buffer_bytes_ = 0;
  std::size_t pull_memory_bytes_ = 0;
  size_type pushed_ = 0;    ///< Until the input ends, the room counts too.
  size_type not_ready_ = 0; ///< The records that the engine has yet to give.
  size_type dropped_ = 0;   ///< By `finish_clear`.
  bool finished_ = false;
  std::mutex claiming_;
  std::atomic<unsigned> num_pushers_{0};
  std::atomic<unsigned> num_copying_{0};
};

} // namespace detail
} // namespace squaresort
