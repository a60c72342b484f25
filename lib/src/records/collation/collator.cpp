#include "records/collation/collator.hpp"

#include "records/collation/mending_sort.hpp"

namespace squaresort::detail {

const weight_reader* collator::weights_for(std::span<const weighed_text> texts) const {
  if (has_weights_.load(std::memory_order_acquire)) return &*weights_;
  constexpr std::size_t work_worth_weights = 500;
  const std::scoped_lock held(making_);
  for (const weighed_text& each : texts) work_without_weights_ += collation_work(each.text());
  if (work_without_weights_ < work_worth_weights) return nullptr;
  if (!weights_) weights_.emplace(rules_->elements);
  has_weights_.store(true, std::memory_order_release);
  return &*weights_;
}

void collator::rank(line_entry* lines, std::span<const std::uint64_t> indices,
                    std::span<char> memory) const {
  const std::string_view first = lines[indices.front()].key();
  if (std::ranges::all_of(indices,
                          [&](std::uint64_t index) { return lines[index].key() == first; })) {
    for (const std::uint64_t index : indices) lines[index].key_size = 0;
    return;
  }
  const std::size_t count = indices.size();
  const std::span order = mutable_values_in<std::uint64_t>(memory).first(count);
  auto* const texts = reinterpret_cast<weighed_text*>(order.data() + 2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    order[i] = i;
    texts[i] = {lines[indices[i]].key_start, lines[indices[i]].key_size, 0, 0};
  }
  const weight_reader* const weights = weights_for({texts, count});
  if (weights != nullptr) sort_by_weights(*rules_, *weights, texts, order);

  // Of a run of texts with the same bytes, the first stands for all. From here on, a text's
  // `offset` is the index of that one, whose `word` will be their rank.
  std::size_t num_distinct = 0;
  for (const std::uint64_t index : order) {
    if (num_distinct == 0 || texts[index].text() != texts[order[num_distinct - 1]].text())
      order[num_distinct++] = index;
    texts[index].offset = static_cast<std::uint32_t>(order[num_distinct - 1]);
  }
  const std::span distinct = order.first(num_distinct);

  // A sort cannot have placed two that are equal without a comparison that says so.
  bool has_ties = false;
  mending_sort(distinct, order.data() + count, [&](std::uint64_t later, std::uint64_t earlier) {
    const int sign =
        rules_->compare(texts[earlier].text(), texts[later].text(), weights != nullptr);
    has_ties = has_ties || sign == 0;
    return sign > 0;
  });
  std::uint64_t next = 0;
  for (std::size_t i = 0; i < num_distinct; ++i) {
    const bool ties =
        has_ties && i > 0 &&
        rules_->compare(texts[distinct[i - 1]].text(), texts[distinct[i]].text()) == 0;
    texts[distinct[i]].word = ties ? next : ++next;
  }
  for (std::size_t i = 0; i < count; ++i)
    lines[indices[i]].key_size = static_cast<std::uint32_t>(texts[texts[i].offset].word);
}

} // namespace squaresort::detail
