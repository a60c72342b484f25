#include "records/fixed/host_order.hpp"

#include "records/fixed/number_order.hpp"
#include "records/fixed/opaque_order.hpp"
#include "records/fixed/ranked_order.hpp"
#include "records/fixed/thread_gate.hpp"
#include "support/host_exception.hpp"

namespace squaresort::detail {
namespace {

/// The only way into the host's code.
class host_calls {
public:
  host_calls(std::shared_ptr<const core::order> theirs, unsigned most_threads)
      : theirs_(std::move(theirs)), gate_(most_threads) {}

  template <class Function, class... Arguments>
  void operator()(Function core::order::* function, Arguments&&... arguments) const {
    pass_on(gate_.pass(
        [&] { return ((*theirs_).*function)(*theirs_, std::forward<Arguments>(arguments)...); }));
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const {
    bool result = false;
    (*this)(&core::order::less, a.data(), b.data(), result);
    return result;
  }

private:
  std::shared_ptr<const core::order> theirs_;
  mutable thread_gate gate_;
};

class host_comparator final : public opaque_order {
public:
  host_comparator(std::shared_ptr<const core::order> theirs, unsigned most_threads)
      : opaque_order(
            {.layout = {theirs->record_bytes},
             .sorts = theirs->quick_sort != nullptr ? in_place::any_size : in_place::never},
            theirs->stable),
        call_(std::move(theirs), most_threads) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return call_.less(a, b);
  }

  void compare_neighbours(const char* records, std::span<neighbours> found) const override {
    call_(&core::order::compare_neighbours, records,
          core::list<neighbours>{found.data(), found.size()});
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override {
    std::vector<core::list<const char>> parts;
    parts.reserve(slices.size());
    for (const std::string_view slice : slices) parts.push_back({slice.data(), slice.size()});
    call_(&core::order::merge_sort,
          core::list<const core::list<const char>>{parts.data(), parts.size()}, presorted, out,
          workspace.data());
    return true;
  }

private:
  void sort_unstably(std::span<char> records, branches style) const override {
    if (traits.sorts != in_place::never)
      call_(&core::order::quick_sort, core::list<char>{records.data(), records.size()}, style);
  }

  host_calls call_;
};

class host_keys final : public ranked_order {
public:
  host_keys(std::shared_ptr<const core::order> theirs, unsigned most_threads)
      : ranked_order(theirs->record_bytes, theirs->num_fields),
        call_(std::move(theirs), most_threads) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return call_.less(a, b);
  }

private:
  void read(std::size_t field, const char* records, std::span<std::uint64_t> ranks) const override {
    call_(&core::order::read_ranks, field, records,
          core::list<std::uint64_t>{ranks.data(), ranks.size()});
  }

  host_calls call_;
};

} // namespace

std::unique_ptr<record_order> import_order(std::shared_ptr<const core::order> theirs,
                                           bool guess_keys, unsigned comparing_threads) {
  if (theirs->kind == core::order_kind::numbers)
    return make_number_order({theirs->number, theirs->record_bytes}, theirs->descending);
  if (theirs->kind == core::order_kind::keys)
    return std::make_unique<host_keys>(std::move(theirs), comparing_threads);
  std::unique_ptr<record_order> order =
      std::make_unique<host_comparator>(std::move(theirs), comparing_threads);
  return guess_keys ? with_guessing(std::move(order)) : std::move(order);
}

} // namespace squaresort::detail
