#pragma once

#include <squaresort/detail/sorted_runs.hpp>
#ifndef SQUARESORT_NO_STXXL
#include <squaresort/detail/stxxl/vector_range.hpp>
#endif

/// The sorts of STXXL's stream pipelines, with its template and call arguments. See
/// docs/reference/cpp-sorters.md.
///
/// They ignore block sizes and allocation strategies. Each is for one thread at a time, and so are
/// all the mergers of the same runs together.
namespace squaresort {
namespace stream {

template <class T> struct use_push {
  using value_type = T;
};

template <class T> struct from_sorted_sequences {
  using value_type = T;
};

} // namespace stream

namespace detail {

template <class T> struct pushed<stream::use_push<T>> {
  using type = T;
};
template <class T> struct pushed<stream::from_sorted_sequences<T>> {
  using type = T;
};

/// Makes sorted runs of all that `input` gives, when `result` is first called.
template <class Input, class Compare, unsigned BlockSize, class Allocation, class = void>
class creator : public runs_source<typename Input::value_type, Compare, BlockSize, Allocation> {
  using base = runs_source<typename Input::value_type, Compare, BlockSize, Allocation>;

public:
  using input_type = Input;

  creator(Input& input, Compare compare, const options& settings)
      : base(std::move(compare), settings), input_(&input) {}
  creator(Input& input, Compare compare, std::size_t memory_bytes)
      : base(std::move(compare), memory_bytes), input_(&input) {}

  typename base::sorted_runs_type& result() {
    if (input_ != nullptr) {
      auto& records = this->runs().input();
      for (Input& input = *input_; !input.empty(); ++input) records.push(*input);
      input_ = nullptr;
    }
    return base::result();
  }

private:
  Input* input_; ///< Null once it has been read.
};

/// Makes sorted runs of what is pushed.
template <class Tag, class Compare, unsigned BlockSize, class Allocation>
class creator<Tag, Compare, BlockSize, Allocation, if_valid<typename pushed<Tag>::type>>
    : public runs_source<typename pushed<Tag>::type, Compare, BlockSize, Allocation> {
  using base = runs_source<typename pushed<Tag>::type, Compare, BlockSize, Allocation>;

public:
  using base::base;

  void push(const typename base::value_type& record) { this->runs().input().push(record); }
  /// Ends a sorted sequence. The engine finds what is in order by itself.
  void finish() {}
  std::uint64_t size() const { return this->runs().size(); }

  void clear() { this->runs().clear(); }
  void allocate() { clear(); }
  void deallocate() { this->result(); }
};

} // namespace detail

namespace stream {

/// Makes sorted runs of a stream, given as `(input, compare, memory)`. If `Input` is the tag
/// `use_push` or `from_sorted_sequences`, it is made from `(compare, memory)` and has `push`.
template <class Input, class Compare, unsigned BlockSize = detail::default_block_size,
          class Allocation = detail::default_allocation>
class runs_creator : public detail::creator<Input, Compare, BlockSize, Allocation> {
public:
  using detail::creator<Input, Compare, BlockSize, Allocation>::creator;
};

#if __cplusplus >= 201703L
template <class Input, class Compare, class Memory>
runs_creator(Input&, Compare, Memory) -> runs_creator<Input, Compare>;
#endif

/// Gives the records of sorted runs as a stream, in the order of the creator's comparator.
template <class Runs, class Compare = typename Runs::cmp_type,
          class Allocation = detail::default_allocation>
class runs_merger {
public:
  using sorted_runs_type = Runs;
  using sorted_runs_data_type = typename Runs::element_type;
  using value_type = typename Runs::value_type;
  using size_type = std::uint64_t;
  using value_cmp = Compare;
  using cmp_type = Compare;
  using alloc_strategy = Allocation;

  runs_merger(const Compare& /*compare*/, std::size_t memory_bytes) : memory_bytes_(memory_bytes) {}
  runs_merger(const Runs& runs, const Compare& compare, std::size_t memory_bytes)
      : runs_merger(compare, memory_bytes) {
    initialize(runs);
  }
  runs_merger(const runs_merger&) = delete;
  runs_merger& operator=(const runs_merger&) = delete;
  ~runs_merger() { deallocate(); }

  /// Stands at the least record of `runs`.
  void initialize(Runs runs) {
    if (!runs) throw usage_error("a runs_merger needs the result of a runs_creator");
    deallocate();
    runs_ = std::move(runs);
    runs_->open(records_, memory_bytes_);
  }

  /// Lets go of the runs.
  void deallocate() noexcept {
    if (runs_) runs_->close(records_);
    records_.reset();
    runs_.reset();
  }

  void set_memory_to_use(std::size_t memory_bytes) { memory_bytes_ = memory_bytes; }

  size_type size() const { return records_ ? records_->size() : 0; }
  bool empty() const { return !records_ || records_->empty(); }
  const value_type& operator*() const { return *records(); }
  const value_type* operator->() const { return std::addressof(**this); }
  runs_merger& operator++() {
    ++records();
    return *this;
  }

  squaresort::report report() const { return records().report(); }

private:
  detail::basic_sorter<value_type>& records() const {
    if (SQUARESORT_RARELY(!records_))
      throw usage_error("the runs_merger has no runs; initialize() it first");
    return *records_;
  }

  std::size_t memory_bytes_;
  Runs runs_;
  typename sorted_runs_data_type::cursor records_;
};

/// Reads all of `input` as it is constructed, and is the stream of those records in order.
template <class Input, class Compare, unsigned BlockSize = detail::default_block_size,
          class Allocation = detail::default_allocation,
          class Creator = runs_creator<Input, Compare, BlockSize, Allocation>>
class sort {
public:
  using value_type = typename Input::value_type;

  sort(Input& input, Compare compare, const options& settings)
      : merger_(Creator(input, compare, settings).result(), compare, 0) {}
  sort(Input& input, Compare compare, std::size_t memory_bytes)
      : merger_(Creator(input, compare, memory_bytes).result(), compare, 0) {}
  sort(Input& input, Compare compare, std::size_t creator_bytes, std::size_t merger_bytes)
      : merger_(Creator(input, compare, creator_bytes).result(), compare, merger_bytes) {}

  std::uint64_t size() const { return merger_.size(); }
  bool empty() const { return merger_.empty(); }
  const value_type& operator*() const { return *merger_; }
  const value_type* operator->() const { return merger_.operator->(); }
  sort& operator++() {
    ++merger_;
    return *this;
  }

  squaresort::report report() const { return merger_.report(); }

private:
  runs_merger<typename Creator::sorted_runs_type, Compare, Allocation> merger_;
};

/// A type that holds the result of any `runs_creator` for records of type `T`.
template <class T, unsigned BlockSize> struct compute_sorted_runs_type {
  using result = detail::sorted_runs<T, std::less<T>>;
};

/// Whether `runs` give their records in the order of `compare`.
template <class Runs, class Compare> bool check_sorted_runs(const Runs& runs, Compare compare) {
  runs_merger<Runs, Compare> records(runs, compare, 0);
  while (records.size() > 1) {
    const typename Runs::value_type before = *records;
    if (compare(*++records, before)) return false;
  }
  return true;
}

} // namespace stream

namespace detail {

template <class Iterator, class = void> struct any_range {
  template <class Compare>
  static report sort(Iterator first, Iterator last, Compare compare, const options& settings) {
    basic_sorter<value_of<Iterator>> records(
        recipe_for<value_of<Iterator>>(std::move(compare), settings));
    records.push(first, last);
    for (records.sort(); !records.empty(); ++records, ++first) *first = *records;
    return records.report();
  }
};

#ifndef SQUARESORT_NO_STXXL
template <class Iterator> struct any_range<Iterator, only_if<is_vector_iterator<Iterator>::value>> {
  template <class Compare>
  static report sort(Iterator first, Iterator last, Compare compare, const options& settings) {
    return detail::sort_range(first, last,
                              *order_for_comparator<value_of<Iterator>, false>(std::move(compare)),
                              settings);
  }
};
#endif

} // namespace detail

/// The sort that STXXL's streams offer for any random-access iterators, called as
/// `sort<BlockSize>(first, last, compare, memory_bytes, allocation)`. Unless the range is of an
/// `stxxl::vector`, a failure may leave it partly overwritten.
template <unsigned BlockSize, class Iterator, class Compare, class Allocation>
report sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes,
            Allocation /*ignored*/) {
  return detail::any_range<Iterator>::sort(first, last, std::move(compare),
                                           detail::like_stxxl(detail::with_budget(memory_bytes)));
}

} // namespace squaresort
