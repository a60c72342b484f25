#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <squaresort/detail/sort_vector.hpp>
#include <squaresort/detail/sorted_runs.hpp>

namespace stxxl::stream {
template <class> struct use_push;
template <class> struct from_sorted_sequences;
} // namespace stxxl::stream

/// The sorts of STXXL's stream pipelines, with its template and call arguments. See docs/api.md.
///
/// They ignore block sizes and allocation strategies. Each is for one thread at a time, and so are
/// all the mergers of the same runs together.
namespace squaresort::stream {

template <class T> struct use_push {
  using value_type = T;
};

template <class T> struct from_sorted_sequences {
  using value_type = T;
};

} // namespace squaresort::stream

namespace squaresort::detail {

/// The records of a `runs_creator` that has `push`, by its tag.
template <class Tag> struct pushed {};
template <class T> struct pushed<stream::use_push<T>> : std::type_identity<T> {};
template <class T> struct pushed<stream::from_sorted_sequences<T>> : std::type_identity<T> {};
template <class T> struct pushed<stxxl::stream::use_push<T>> : std::type_identity<T> {};
template <class T>
struct pushed<stxxl::stream::from_sorted_sequences<T>> : std::type_identity<T> {};

} // namespace squaresort::detail

namespace squaresort::stream {

/// Makes sorted runs of all that `input` gives, when `result` is first called.
template <class Input, class Compare, unsigned BlockSize = detail::stxxl_block_size,
          class Allocation = detail::stxxl_allocation>
class runs_creator
    : public detail::runs_source<typename Input::value_type, Compare, BlockSize, Allocation> {
  using base = detail::runs_source<typename Input::value_type, Compare, BlockSize, Allocation>;

public:
  using input_type = Input;

  runs_creator(Input& input, Compare compare, const options& settings)
      : base(std::move(compare), settings), input_(&input) {}
  runs_creator(Input& input, Compare compare, std::size_t memory_bytes)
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

/// Makes sorted runs of what is pushed, for the tags `use_push` and `from_sorted_sequences`.
template <class Tag, class Compare, unsigned BlockSize, class Allocation>
  requires requires { typename detail::pushed<Tag>::type; }
class runs_creator<Tag, Compare, BlockSize, Allocation>
    : public detail::runs_source<typename detail::pushed<Tag>::type, Compare, BlockSize,
                                 Allocation> {
  using base =
      detail::runs_source<typename detail::pushed<Tag>::type, Compare, BlockSize, Allocation>;

public:
  using base::base;

  void push(const typename base::value_type& record) { this->runs().input().push(record); }
  /// Ends a sorted sequence. The engine finds what is in order by itself.
  void finish() {}
  [[nodiscard]] std::uint64_t size() const { return this->runs().size(); }

  void clear() { this->runs().clear(); }
  void allocate() { clear(); }
  void deallocate() { this->result(); }
};

/// Gives the records of sorted runs as a stream, in the order of the creator's comparator.
template <class Runs, class Compare = typename Runs::cmp_type,
          class Allocation = detail::stxxl_allocation>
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

  [[nodiscard]] size_type size() const { return records_ ? records_->size() : 0; }
  [[nodiscard]] bool empty() const { return !records_ || records_->empty(); }
  const value_type& operator*() const { return *records(); }
  const value_type* operator->() const { return std::addressof(**this); }
  runs_merger& operator++() {
    ++records();
    return *this;
  }

  [[nodiscard]] squaresort::report report() const { return records().report(); }

private:
  [[nodiscard]] detail::basic_sorter<value_type>& records() const {
    if (!records_) [[unlikely]]
      throw usage_error("the runs_merger has no runs; initialize() it first");
    return *records_;
  }

  std::size_t memory_bytes_;
  Runs runs_;
  typename sorted_runs_data_type::cursor records_;
};

/// Reads all of `input` as it is constructed, and is the stream of those records in order.
template <class Input, class Compare, unsigned BlockSize = detail::stxxl_block_size,
          class Allocation = detail::stxxl_allocation,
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

  [[nodiscard]] std::uint64_t size() const { return merger_.size(); }
  [[nodiscard]] bool empty() const { return merger_.empty(); }
  const value_type& operator*() const { return *merger_; }
  const value_type* operator->() const { return merger_.operator->(); }
  sort& operator++() {
    ++merger_;
    return *this;
  }

  [[nodiscard]] squaresort::report report() const { return merger_.report(); }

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

} // namespace squaresort::stream

namespace squaresort {

/// The sort that STXXL's streams offer for any random-access iterators, called as
/// `sort<BlockSize>(first, last, compare, memory_bytes, allocation)`. Unless the range is of an
/// `stxxl::vector`, a failure may leave it partly overwritten.
template <unsigned BlockSize, class Iterator, class Compare, class Allocation>
report sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes,
            Allocation /*ignored*/) {
  using record = detail::record_of<Iterator>;
  const options settings = detail::with_budget(memory_bytes);
  if constexpr (requires { first.parent_vector(); }) {
    return detail::sort_range(
        first, last, *detail::order_for_comparator<record, false>(std::move(compare)), settings);
  } else {
    detail::basic_sorter<record> records(detail::exact_order_for<record, false>(std::move(compare)),
                                         settings);
    for (Iterator next = first; next != last; ++next) records.push(*next);
    for (records.sort(); !records.empty(); ++records, ++first) *first = *records;
    return records.report();
  }
}

} // namespace squaresort
