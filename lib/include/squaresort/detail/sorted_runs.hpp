#pragma once

#include <squaresort/detail/basic_sorter.hpp>
#include <squaresort/detail/host.hpp>

namespace squaresort {
namespace detail {

template <class T, class Compare>
sorter_recipe recipe_for(Compare compare, const options& settings) {
  return {this_host(), order_for_comparator<T, false>(std::move(compare)), settings};
}

/// What a `runs_creator` hands to `runs_merger`s: the columns of one sorter. For one thread.
template <class T> class shared_runs {
public:
  using value_type = T;
  using size_type = std::uint64_t;
  /// Where one merger takes its records from.
  using cursor = std::shared_ptr<basic_sorter<T>>;

  explicit shared_runs(cursor empty) : records_(std::move(empty)) {}

  /// Takes more records, even after `finish`.
  basic_sorter<T>& input() {
    if (!takes_input(*records_)) {
      cursor all;
      open(all, 0);
      close(all);
      records_ = copy_rest(*all);
    }
    return *records_;
  }

  void finish() {
    if (takes_input(*records_)) elements = records_->size();
    records_->finish();
  }

  void clear() {
    if (reader_ != nullptr) records_ = make_sibling(*records_);
    else records_->clear();
    reader_ = nullptr;
    elements = 0;
  }

  /// Sets `reader` at the least record. It must stay where it is until `close`. A sorter has one
  /// position, so an earlier reader goes on with a copy of what it had left.
  void open(cursor& reader, std::size_t memory_bytes) {
    if (reader_ != nullptr) {
      *reader_ = copy_rest(*records_);
      cursor& earlier = *reader_;
      reader_ = nullptr;
      earlier->sort();
    }
    finish();
    records_->sort(memory_bytes);
    reader = records_;
    reader_ = &reader;
  }

  void close(const cursor& reader) noexcept {
    if (reader_ == &reader) reader_ = nullptr;
  }

  size_type size() const { return takes_input(*records_) ? records_->size() : elements; }
  squaresort::report report() const { return records_->report(); }

  size_type elements = 0; ///< As of the last `finish`.

private:
  static cursor copy_rest(basic_sorter<T>& from) {
    cursor copy = make_sibling(from);
    for (; !from.empty(); ++from) copy->push(*from);
    return copy;
  }

  cursor records_;
  cursor* reader_ = nullptr;
};

/// STXXL's counted pointer to sorted runs. Runs keep the order in which they were made, so one
/// converts to another whatever `Compare` is.
template <class T, class Compare> class sorted_runs : public std::shared_ptr<shared_runs<T>> {
public:
  using value_type = T;
  using cmp_type = Compare;

  sorted_runs() = default;
  sorted_runs(std::nullptr_t) {}
  sorted_runs(std::shared_ptr<shared_runs<T>> runs)
      : std::shared_ptr<shared_runs<T>>(std::move(runs)) {}
  template <class Other>
  sorted_runs(const sorted_runs<T, Other>& other) : std::shared_ptr<shared_runs<T>>(other) {}
};

/// What every kind of `runs_creator` has.
template <class T, class Compare, unsigned BlockSize, class Allocation> class runs_source {
public:
  using value_type = T;
  using cmp_type = Compare;
  static constexpr unsigned block_size = BlockSize;
  using block_type = block_of<BlockSize, T>;
  using alloc_strategy_type = Allocation;
  using allocation_strategy_type = Allocation;
  using sorted_runs_data_type = shared_runs<T>;
  using sorted_runs_type = sorted_runs<T, Compare>;
  using result_type = sorted_runs_type;

  runs_source(Compare compare, const options& settings)
      : compare_(std::move(compare)), memory_bytes_(settings.memory),
        runs_(std::make_shared<shared_runs<T>>(
            std::make_shared<basic_sorter<T>>(recipe_for<T>(compare_, settings)))) {}
  runs_source(Compare compare, std::size_t memory_bytes)
      : runs_source(std::move(compare), like_stxxl(with_budget(memory_bytes))) {}
  runs_source(const runs_source&) = delete;
  runs_source& operator=(const runs_source&) = delete;
  ~runs_source() = default;

  /// Ends the input.
  sorted_runs_type& result() {
    runs_->finish();
    return runs_;
  }

  const Compare& cmp() const { return compare_; }
  std::size_t memory_used() const { return memory_bytes_; }

protected:
  shared_runs<T>& runs() const { return *runs_; }

private:
  Compare compare_;
  std::size_t memory_bytes_;
  sorted_runs_type runs_;
};

} // namespace detail
} // namespace squaresort
