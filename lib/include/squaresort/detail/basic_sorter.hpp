#pragma once

#include <squaresort/detail/record_sorter.hpp>
#include <squaresort/error.hpp>

#include <optional>
#include <utility>

namespace stxxl {
struct RC;
}

namespace squaresort::detail {

// STXXL's defaults for the template arguments that we accept and ignore.
inline constexpr unsigned stxxl_block_size = 2 * mib;
using stxxl_allocation = stxxl::RC;

/// Options for a budget that was chosen for STXXL, where two small blocks will do.
inline options with_budget(std::size_t memory_bytes) {
  return {.memory = memory_bytes == 0 ? 0 : std::max(memory_bytes, mib)};
}

/// What `sorter` and the streams share: all but the type of the comparator.
template <class T> class basic_sorter {
public:
  using value_type = T;
  using size_type = std::uint64_t;

  basic_sorter(std::shared_ptr<const record_order> order, options settings)
      : order_(std::move(order)), settings_(std::move(settings)) {
    engine_.emplace(order_, settings_);
  }
  basic_sorter(const basic_sorter&) = delete;
  basic_sorter& operator=(const basic_sorter&) = delete;
  ~basic_sorter() = default;

  /// Drops all records and takes input again.
  void clear() {
    room_ = room_end_ = nullptr;
    ready_ = ready_end_ = nullptr;
    buffer_bytes_ = pushed_ = not_ready_ = 0;
    finished_ = false;
    engine_.emplace(order_, settings_);
  }

  void push(const T& record) {
    if (room_ == room_end_) [[unlikely]]
      make_room();
    std::memcpy(std::exchange(room_, room_ + sizeof(T)),
                static_cast<const void*>(std::addressof(record)), sizeof(T));
  }

  /// Ends the input, and stands at the least record.
  void sort() {
    finish();
    ready_ = ready_end_ = nullptr;
    not_ready_ = pushed_;
    engine_->rewind(pull_memory_bytes_);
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
    not_ready_ = pushed_ = size();
    finished_ = true;
    const auto unused_bytes = static_cast<std::size_t>(room_end_ - room_);
    room_ = room_end_ = nullptr;
    engine_->finish(buffer_bytes_ - unused_bytes);
  }
  void finish_clear() { clear(); }
  /// Lowers the memory that reading takes.
  void set_merger_memory_to_use(std::size_t memory_bytes) { pull_memory_bytes_ = memory_bytes; }

  /// The records pushed or, after `sort`, those still to come.
  [[nodiscard]] size_type size() const {
    return finished_ ? not_ready_ + static_cast<size_type>(ready_end_ - ready_)
                     : pushed_ - static_cast<size_type>(room_end_ - room_) / sizeof(T);
  }
  [[nodiscard]] bool empty() const { return ready_ == ready_end_ && size() == 0; }

  /// Valid until the next increment.
  const T& operator*() const {
    require_record();
    return *ready_;
  }
  const T* operator->() const { return std::addressof(**this); }

  basic_sorter& operator++() {
    require_record();
    if (++ready_ == ready_end_) [[unlikely]]
      fetch();
    return *this;
  }

  /// What it has done since the last `clear`.
  [[nodiscard]] squaresort::report report() const { return engine_->summary(); }

  /// A new sorter with the same order and options.
  friend std::shared_ptr<basic_sorter> make_sibling(const basic_sorter& other) {
    return std::make_shared<basic_sorter>(other.order_, other.settings_);
  }
  friend bool takes_input(const basic_sorter& self) { return !self.finished_; }

private:
  void make_room() {
    if (finished_) throw usage_error("a sorter takes no record after sort(); clear() it first");
    const std::span<char> room = engine_->exchange(buffer_bytes_);
    room_ = room.data();
    room_end_ = room_ + room.size();
    buffer_bytes_ = room.size();
    pushed_ += room.size() / sizeof(T);
  }

  void fetch() {
    if (not_ready_ == 0) return;
    const std::string_view records = engine_->next();
    ready_ = reinterpret_cast<const T*>(records.data());
    ready_end_ = ready_ + records.size() / sizeof(T);
    not_ready_ -= records.size() / sizeof(T);
  }

  void require_record() const {
    if (ready_ == ready_end_) [[unlikely]]
      throw usage_error(
          "the sorter has no current record: it is not sorted, is at its end, or has failed");
  }

  std::shared_ptr<const record_order> order_;
  options settings_;
  std::optional<record_sorter> engine_;
  char* room_ = nullptr;
  char* room_end_ = nullptr;
  const T* ready_ = nullptr;
  const T* ready_end_ = nullptr;
  std::size_t buffer_bytes_ = 0;
  std::size_t pull_memory_bytes_ = 0;
  size_type pushed_ = 0;    ///< Until the input ends, the room counts too.
  size_type not_ready_ = 0; ///< The records that the engine has yet to give.
  bool finished_ = false;
};

} // namespace squaresort::detail
