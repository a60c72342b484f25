#include "records/fixed/host_order.hpp"

#include "records/fixed/number_order.hpp"
#include "records/fixed/opaque_order.hpp"
#include "records/kernels/key_sort.hpp"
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

class host_keys final : public record_order, private record_keys {
public:
  explicit host_keys(std::shared_ptr<const core::order> theirs)
      : record_order({.layout = {theirs->record_bytes},
                      .sorts = theirs->record_bytes >= 4 && theirs->record_bytes <= most_dealt_bytes
                                   ? in_place::up_to_the_workspace
                                   : in_place::never}),
        record_keys(theirs->record_bytes, theirs->num_fields), theirs_(std::move(theirs)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return ask_less(*theirs_, a, b);
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    return sort_by_keys(*this, slices, out, workspace);
  }

  void sort_in_place(std::span<char> records, std::span<char> workspace) const override {
    sort_by_keys_in_place(*this, records, workspace);
  }

  [[nodiscard]] std::size_t chunk_bytes(std::string_view /*load*/,
                                        std::size_t workspace_bytes) const override {
    return key_sort_capacity(record_bytes, workspace_bytes);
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
