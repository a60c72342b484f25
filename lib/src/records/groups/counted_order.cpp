#include "records/groups/counted_order.hpp"

#include "records/fixed/number_type.hpp"
#include "records/record_walk.hpp"
#include "support/hash.hpp"

#include <utility>

namespace squaresort::detail {
namespace {

/// A hash table of numbers above 0, in borrowed memory. A slot also has some bits of its hash.
class number_table {
public:
  number_table(std::span<char> memory, std::size_t most_slots)
      : slots_(mutable_values_in<std::uint64_t>(memory)) {
    slots_ = slots_.first(std::min(slots_.size(), most_slots));
    std::ranges::fill(slots_, 0);
    num_free_ = slots_.size() / 8 * 7;
  }

  /// The number for which `is_it` holds. If there is none, it adds `fresh` as room allows, and
  /// returns 0.
  template <class Test>
  std::uint64_t find_or_add(std::uint64_t hash, std::uint64_t fresh, Test is_it) {
    std::size_t at = home_of(hash);
    for (; slots_[at] != 0; at = at + 1 == slots_.size() ? 0 : at + 1) {
      if ((slots_[at] ^ hash) <= number_mask && is_it(slots_[at] & number_mask))
        return slots_[at] & number_mask;
    }
    if (num_free_ > 0) slots_[at] = (hash & ~number_mask) | fresh;
    num_free_ -= std::min<std::size_t>(num_free_, 1);
    return 0;
  }

private:
  [[nodiscard]] std::size_t home_of(std::uint64_t hash) const {
    return (hash & UINT32_MAX) * slots_.size() >> 32U;
  }

  static constexpr std::uint64_t number_mask = (std::uint64_t{1} << 44U) - 1;

  std::span<std::uint64_t> slots_;
  std::size_t num_free_;
};

class counted_order final : public record_order {
public:
  explicit counted_order(const record_order& order)
      : record_order({.layout = order.traits.layout, .is_counted = true}), order_(order) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return order_.less(bare(a), bare(b));
  }
  [[nodiscard]] bool same_key(std::string_view earlier, std::string_view later) const override {
    return order_.same_key(bare(earlier), bare(later));
  }
  [[nodiscard]] std::string_view group_bytes(std::string_view record) const override {
    return order_.group_bytes(bare(record));
  }

  /// The other order sorts the bare records, and each then finds its count by its bytes. Of several
  /// with the same, the first gets the sum and the others 0.
  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    slice_list records;
    for (const std::string_view slice : slices) {
      const bool fits = for_each_record(slice, traits.layout, [&](std::string_view record) {
        records.push_back(bare(record));
        return records.size() < workspace.size() / 64;
      });
      if (!fits) return false;
    }
    char* const sorted = out + records.size() * count_field_bytes;
    if (!order_.sort(records, false, sorted, workspace)) return false;

    const std::span counts = mutable_values_in<std::uint64_t>(workspace).first(records.size());
    number_table firsts(workspace.subspan(counts.size_bytes()), 2 * records.size() + 8);
    const auto first_like = [&](std::string_view record, std::size_t index) {
      const std::uint64_t found =
          firsts.find_or_add(hash_bytes(record), index + 1,
                             [&](std::uint64_t number) { return records[number - 1] == record; });
      return found != 0 ? found - 1 : index;
    };
    std::ranges::fill(counts, 0);
    for (std::size_t i = 0; i < records.size(); ++i)
      counts[first_like(records[i], i)] +=
          count_of({records[i].data() - count_field_bytes, count_field_bytes});
    for_each_record({sorted, total_bytes(records)}, traits.layout, [&](std::string_view record) {
      set_count(out, std::exchange(counts[first_like(record, 0)], 0));
      std::memmove(out + count_field_bytes, record.data(), record.size());
      out += count_field_bytes + record.size();
      return true;
    });
    return true;
  }

private:
  static std::string_view bare(std::string_view record) { return record.substr(count_field_bytes); }

  const record_order& order_;
};

} // namespace

std::unique_ptr<record_order> make_counted_order(const record_order& order) {
  return std::make_unique<counted_order>(order);
}

} // namespace squaresort::detail
