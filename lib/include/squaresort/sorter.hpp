#pragma once

#include <squaresort/detail/choose_order.hpp>
#include <squaresort/detail/record_sorter.hpp>
#include <squaresort/error.hpp>

#include <iterator>
#include <optional>

namespace squaresort {

/// Takes any number of records with `push`, and after `sort` gives them in order. It has the
/// members of `stxxl::sorter`, whose last two template arguments it accepts and ignores.
///
/// For one thread at a time. After an exception from a disk, the comparator or a stop request, it
/// takes and gives no record until `clear`, so a partial result cannot pass for the whole.
template <class T, class Compare = std::less<T>, unsigned BlockSize = 0, class Allocation = void>
class sorter {
public:
  using value_type = T;
  using cmp_type = Compare;
  using size_type = std::uint64_t;
  class iterator;

  explicit sorter(const Compare& compare = {}, options settings = {})
      : order_(detail::order_for_comparator<T, false>(compare)), settings_(std::move(settings)) {
    clear();
  }
  sorter(const Compare& compare, std::size_t memory_bytes)
      : sorter(compare, options{.memory = memory_bytes}) {}
  sorter(const Compare& compare, std::size_t push_memory_bytes, std::size_t pull_memory_bytes)
      : sorter(compare, push_memory_bytes) {
    set_merger_memory_to_use(pull_memory_bytes);
  }
  sorter(const sorter&) = delete;
  sorter& operator=(const sorter&) = delete;
  ~sorter() = default;

  /// Drops all records and takes input again.
  void clear() {
    room_ = {};
    ready_ = {};
    buffer_bytes_ = pushed_ = left_ = 0;
    finished_ = false;
    engine_.emplace(*order_, settings_);
  }

  void push(const T& record) {
    if (room_.empty()) [[unlikely]] {
      if (finished_) throw usage_error("a sorter takes no record after sort(); clear() it first");
      room_ = engine_->exchange(buffer_bytes_);
      buffer_bytes_ = room_.size();
    }
    std::memcpy(room_.data(), static_cast<const void*>(std::addressof(record)), sizeof(T));
    room_ = room_.subspan(sizeof(T));
    ++pushed_;
  }

  /// Ends the input, and stands at the least record.
  void sort() {
    finish();
    ready_ = {};
    left_ = pushed_;
    engine_->rewind(pull_memory_bytes_);
    ready_ = engine_->next();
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
    if (std::exchange(finished_, true)) return;
    left_ = pushed_;
    engine_->finish(buffer_bytes_ - std::exchange(room_, {}).size());
  }
  void finish_clear() { clear(); }
  /// Lowers the memory that reading takes.
  void set_merger_memory_to_use(std::size_t memory_bytes) { pull_memory_bytes_ = memory_bytes; }

  /// The records pushed or, after `sort`, those still to come.
  [[nodiscard]] size_type size() const { return finished_ ? left_ : pushed_; }
  [[nodiscard]] bool empty() const { return size() == 0; }

  /// Valid until the next increment.
  const T& operator*() const {
    require_record();
    return *reinterpret_cast<const T*>(ready_.data());
  }
  const T* operator->() const { return std::addressof(**this); }

  sorter& operator++() {
    require_record();
    ready_.remove_prefix(sizeof(T));
    if (--left_ > 0 && ready_.empty()) ready_ = engine_->next();
    return *this;
  }

  /// Consumes the records from the current one on. Calls `sort` if the input has not ended.
  iterator begin() {
    if (!finished_) sort();
    return iterator(*this);
  }
  [[nodiscard]] std::default_sentinel_t end() const { return {}; }

  /// What it has done since the last `clear`.
  [[nodiscard]] squaresort::report report() const { return engine_->summary(); }

private:
  void require_record() const {
    if (ready_.empty()) [[unlikely]]
      throw usage_error(
          "the sorter has no current record: it is not sorted, is at its end, or has failed");
  }

  std::unique_ptr<detail::record_order> order_;
  options settings_;
  std::optional<detail::record_sorter> engine_;
  std::span<char> room_;
  std::string_view ready_;
  std::size_t buffer_bytes_ = 0;
  std::size_t pull_memory_bytes_ = 0;
  size_type pushed_ = 0;
  size_type left_ = 0;
  bool finished_ = false;
};

template <class T, class Compare, unsigned BlockSize, class Allocation>
class sorter<T, Compare, BlockSize, Allocation>::iterator {
public:
  using value_type = T;
  using difference_type = std::ptrdiff_t;

  explicit iterator(sorter& owner) : owner_(&owner) {}

  const T& operator*() const { return **owner_; }
  const T* operator->() const { return owner_->operator->(); }
  iterator& operator++() {
    ++*owner_;
    return *this;
  }
  void operator++(int) { ++*owner_; }
  bool operator==(std::default_sentinel_t /*end*/) const { return owner_->empty(); }

private:
  sorter* owner_;
};

} // namespace squaresort
