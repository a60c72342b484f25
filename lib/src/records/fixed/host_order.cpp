#include "records/fixed/host_order.hpp"

#include "records/fixed/number_order.hpp"
#include "records/fixed/opaque_order.hpp"
#include "records/fixed/ranked_order.hpp"
#include "support/host_exception.hpp"

namespace squaresort::detail {
namespace {

bool ask_less(const core::order& theirs, std::string_view a, std::string_view b) {
  bool result = false;
  pass_on(theirs.less(theirs, a.data(), b.data(), result));
  return result;
}

class host_comparator final : public opaque_order {
public:
  explicit host_comparator(std::shared_ptr<const core::order> theirs)
      : opaque_order(
            {.layout = {theirs->record_bytes},
             .sorts = theirs->quick_sort != nullptr ? in_place::any_size : in_place::never},
            theirs->stable),
        theirs_(std::move(theirs)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return ask_less(*theirs_, a, b);
  }

  void compare_neighbours(const char* records, std::span<neighbours> found) const override {
    pass_on(theirs_->compare_neighbours(*theirs_, records, {found.data(), found.size()}));
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const override {
    std::vector<core::list<const char>> parts;
    parts.reserve(slices.size());
    for (const std::string_view slice : slices) parts.push_back({slice.data(), slice.size()});
    pass_on(theirs_->merge_sort(*theirs_, {parts.data(), parts.size()}, presorted, out,
                                workspace.data()));
    return true;
  }

private:
  void sort_unstably(std::span<char> records, branches style) const override {
    if (theirs_->quick_sort != nullptr)
      pass_on(theirs_->quick_sort(*theirs_, {records.data(), records.size()}, style));
  }

  std::shared_ptr<const core::order> theirs_;
};

class host_keys final : public ranked_order {
public:
  explicit host_keys(std::shared_ptr<const core::order> theirs)
      : ranked_order(theirs->record_bytes, theirs->num_fields), theirs_(std::move(theirs)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return ask_less(*theirs_, a, b);
  }

private:
  void read(std::size_t field, const char* records, std::span<std::uint64_t> ranks) const override {
    pass_on(theirs_->read_ranks(*theirs_, field, records, {ranks.data(), ranks.size()}));
  }

  std::shared_ptr<const core::order> theirs_;
};

} // namespace

std::unique_ptr<record_order> import_order(std::shared_ptr<const core::order> theirs) {
  if (theirs->kind == core::order_kind::numbers)
    return make_number_order({theirs->number, theirs->record_bytes}, theirs->descending);
  if (theirs->kind == core::order_kind::keys) return std::make_unique<host_keys>(std::move(theirs));
  return std::make_unique<host_comparator>(std::move(theirs));
}

std::unique_ptr<record_order> import_order(std::shared_ptr<const core::order> theirs,
                                           bool guess_keys) {
  std::unique_ptr<record_order> order = import_order(std::move(theirs));
  return guess_keys ? with_guessing(std::move(order)) : std::move(order);
}

} // namespace squaresort::detail
