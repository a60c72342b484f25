#include "records/groups/counted_order.hpp"

#include "records/fixed/number_type.hpp"
#include "records/groups/compared_order.hpp"
#include "records/record_walk.hpp"
#include "support/hash.hpp"

namespace squaresort::detail {
namespace {

class counted_order final : public compared_order {
public:
  explicit counted_order(const record_order& order)
      : compared_order({.layout = order.traits.layout, .is_counted = true}), order_(order) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    return order_.less(bare(a), bare(b));
  }
  [[nodiscard]] bool same_key(std::string_view earlier, std::string_view later) const override {
    return order_.same_key(bare(earlier), bare(later));
  }

  [[nodiscard]] std::size_t condense(std::span<char> records,
                                     std::span<char> workspace) const override {
    // A slot has some bits of the hash over the place of a record that stays, plus one.
    const std::span<std::uint64_t> room = mutable_values_in<std::uint64_t>(workspace);
    const std::span<std::uint64_t> slots =
        room.first(std::min(room.size(), records.size() / 4 + 2));
    constexpr std::uint64_t place_mask = (std::uint64_t{1} << 44U) - 1;
    std::ranges::fill(slots, 0);
    std::size_t free_slots = slots.size() / 8 * 7;
    std::size_t length = 0;
    for_each_record(view(records), traits.layout, [&](std::string_view record) {
      const std::string_view key = order_.deciding_bytes(bare(record));
      const std::uint64_t hash = hash_bytes(key);
      std::size_t at = (hash & UINT32_MAX) * slots.size() >> 32U;
      for (; slots[at] != 0; at = at + 1 == slots.size() ? 0 : at + 1) {
        if ((slots[at] ^ hash) > place_mask) continue;
        const std::span<char> kept = records.first(length).subspan((slots[at] & place_mask) - 1);
        if (!bare(view(kept)).starts_with(key)) continue;
        set_count(kept.data(), count_of(view(kept)) + count_of(record));
        return true;
      }
      if (free_slots > 0) slots[at] = (hash & ~place_mask) | (length + 1);
      free_slots -= std::min<std::size_t>(free_slots, 1);
      std::memmove(&records[length], record.data(), record.size());
      length += record.size();
      return true;
    });
    return length;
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
