#pragma once

#include <squaresort/stream.hpp>

#include <iterator>

namespace squaresort {

/// Takes any number of records with `push`, and after `sort` gives them in order. It has the
/// members of `stxxl::sorter`, whose last two template arguments it accepts and ignores.
///
/// For one thread at a time, unless each has a `pusher`. After an exception from a disk, the
/// comparator or a stop request, it takes and gives no record until `clear`, so a partial result
/// cannot pass for the whole.
template <class T, class Compare = std::less<T>, unsigned BlockSize = detail::default_block_size,
          class Allocation = detail::default_allocation>
class sorter : public detail::basic_sorter<T> {
public:
  using cmp_type = Compare;
  static constexpr unsigned block_size = BlockSize;
  using alloc_strategy_type = Allocation;
  using runs_creator_type =
      stream::runs_creator<stream::use_push<T>, Compare, BlockSize, Allocation>;
  using runs_merger_type =
      stream::runs_merger<detail::sorted_runs<T, Compare>, Compare, Allocation>;
  class iterator;

  explicit sorter(const Compare& compare = {}, const options& settings = {})
      : detail::basic_sorter<T>(detail::recipe_for<T>(compare, settings)) {}
  sorter(const Compare& compare, std::size_t memory_bytes)
      : sorter(compare, detail::like_stxxl(detail::with_budget(memory_bytes))) {}
  sorter(const Compare& compare, std::size_t push_memory_bytes, std::size_t pull_memory_bytes)
      : sorter(compare, push_memory_bytes) {
    this->set_merger_memory_to_use(pull_memory_bytes);
  }

  sorter& operator++() {
    detail::basic_sorter<T>::operator++();
    return *this;
  }

  /// Consumes the records from the current one on. Calls `sort` if the input has not ended.
  iterator begin() {
    if (takes_input(*this)) this->sort();
    return iterator(*this);
  }
#if SQUARESORT_CXX20
  std::default_sentinel_t end() const { return {}; }
#else
  SQUARESORT_BY_STANDARD iterator end() const { return {}; }
#endif
};

#if __cplusplus < 201703L
template <class T, class Compare, unsigned BlockSize, class Allocation>
constexpr unsigned sorter<T, Compare, BlockSize, Allocation>::block_size;
#endif

template <class T, class Compare, unsigned BlockSize, class Allocation>
class sorter<T, Compare, BlockSize, Allocation>::iterator {
public:
  using value_type = T;
  using difference_type = std::ptrdiff_t;
  using iterator_category = std::input_iterator_tag;
  using pointer = const T*;
  using reference = const T&;

  iterator() = default; ///< The end.
  explicit iterator(sorter& owner) : owner_(&owner) {}

  const T& operator*() const { return **owner_; }
  const T* operator->() const { return owner_->operator->(); }
  iterator& operator++() {
    ++*owner_;
    return *this;
  }
  /// Holds the record that was passed, for `*at++`.
  struct passed {
    const T& operator*() const { return record.value(); }

    detail::cell<T> record;
  };
  passed operator++(int) {
    const passed before = {
        detail::load<detail::cell<T>>(reinterpret_cast<const char*>(operator->()))};
    ++*owner_;
    return before;
  }
  bool operator==(const iterator& other) const { return at_end() == other.at_end(); }
  bool operator!=(const iterator& other) const { return !(*this == other); }
#if SQUARESORT_CXX20
  bool operator==(std::default_sentinel_t /*end*/) const { return owner_->empty(); }
#endif

private:
  bool at_end() const { return owner_ == nullptr || owner_->empty(); }

  sorter* owner_ = nullptr;
};

} // namespace squaresort
