#include "records/lines/staged_order.hpp"

#include "records/collation/collator.hpp"
#include "records/keys/numeric_text.hpp"
#include "records/lines/keyed_line.hpp"

namespace squaresort::detail {
namespace {

class staged_order final : public record_order {
public:
  staged_order(std::shared_ptr<const line_key_writer> keys, bool lines_carry_keys)
      : record_order({.layout = {0, keys->options.terminator}}), keys_(std::move(keys)),
        texts_(keys_->rules.order), carries_keys_(lines_carry_keys) {
    if (carries_keys_) stages_.push_back({stage::carried});
    for (const line_key& key : keys_->options.keys)
      add_stages(without_needless_end(key, keys_->options.separator, keys_->rules));
    if (keys_->options.last_resort) add_stages({.modifiers = {.reverse = keys_->options.reverse}});
    first_uncarried_ = 1;
    for (const line_key& key : keys_->written_keys())
      first_uncarried_ += key.modifiers.numeric ? 2 : 1;
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    if (carries_keys_) {
      if (const int sign = keyed_line(a).key.compare(keyed_line(b).key)) return sign < 0;
    }
    return keys_->less(line_of(a), line_of(b));
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    bool overflowed = false;
    const auto words = [&](line_entry* lines, std::span<char> spare) {
      return stage_words{*this, lines, {lines, spare, overflowed}};
    };
    const std::size_t spare =
        stages_.front().kind == stage::collated ? collator::bytes_per_text : 0;
    return sort_lines(slices, traits.layout.terminator, out, workspace, words, spare) &&
           !overflowed;
  }

private:
  struct stage {
    /// Each but the first is one word, and the last two are ranks.
    enum : std::uint8_t { carried, decimal_start, collated, normalised } kind;
    line_key key{};
  };

  void add_stages(const line_key& key) {
    if (key.modifiers.numeric) stages_.push_back({stage::decimal_start, key});
    stages_.push_back({keys_->is_collated(key) ? stage::collated : stage::normalised, key});
  }

  [[nodiscard]] std::string_view line_of(std::string_view record) const {
    return carries_keys_ ? keyed_line(record).line() : record.substr(0, record.size() - 1);
  }

  /// The `Keys` of a `word_sort`, for which each stage is a key.
  struct stage_words {
    const staged_order& order;
    line_entry* lines;
    key_ranker ranks;

    void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
      if (order.carries_keys_ && at.key == 1 &&
          !keyed_line(lines[indices.front()].record()).key_may_go_on())
        at.key = order.first_uncarried_;
      if (at.key == order.stages_.size()) return;
      const stage& now = order.stages_[at.key];
      if (now.kind == stage::normalised) return rank_normalised(indices, now.key);
      if (at.offset == 0) {
        for (const std::uint64_t index : indices) {
          line_entry& each = lines[index];
          each.set_key(
              now.kind == stage::carried
                  ? keyed_line(each.record()).key
                  : now.key.find_in(order.line_of(each.record()), order.keys_->options.separator));
        }
      }
      if (now.kind == stage::carried) skip_shared_prefix(lines, indices, at);
      if (now.kind == stage::collated) rank_collated(indices, now.key.modifiers);
    }

    void rank_normalised(std::span<const std::uint64_t> indices, const line_key& key) const {
      std::string room;
      ranks.rank(indices, [&](std::uint64_t index) {
        return order.keys_->whole({&key, 1}, order.line_of(lines[index].record()), room);
      });
    }

    void rank_collated(std::span<const std::uint64_t> indices, const line_modifiers& how) const {
      const std::size_t needed = indices.size() * collator::bytes_per_text;
      std::string room;
      const auto filtered = [&](std::uint64_t index) {
        return order.keys_->rules.filter(how).apply(lines[index].key(), room);
      };
      if (const auto memory =
              how.filters() ? ranks.keep(indices, needed, filtered) : ranks.take(needed))
        order.texts_.rank(lines, indices, *memory);
    }

    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      if (at.key == order.stages_.size()) return 0;
      const stage& now = order.stages_[at.key];
      if (now.kind == stage::carried) return text_word(lines[index].key(), at.offset);
      if (now.kind == stage::normalised) return ranks.rank_of(index);
      const std::uint64_t word = now.kind == stage::collated
                                     ? ranks.rank_of(index)
                                     : decimal_word(lines[index].key(), order.keys_->rules);
      return now.key.modifiers.reverse ? ~word : word;
    }

    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
      if (at.key == order.stages_.size() || ranks.has_overflowed()) return std::nullopt;
      const stage& now = order.stages_[at.key];
      if (now.kind == stage::carried && text_continues(word))
        return key_position{at.key, at.offset + text_word_bytes};
      // Turning a number's word over leaves this answer as it is.
      const bool settles_next = now.kind == stage::decimal_start && !number_continues(word);
      const std::uint32_t following = at.key + (settles_next ? 2 : 1);
      if (following == order.stages_.size()) return std::nullopt;
      return key_position{following, 0};
    }
  };

  std::shared_ptr<const line_key_writer> keys_;
  collator texts_;
  bool carries_keys_;
  std::vector<stage> stages_;
  std::uint32_t first_uncarried_; ///< Where a tie goes on if the carried keys are whole.
};

} // namespace

std::unique_ptr<record_order> make_staged_order(std::shared_ptr<const line_key_writer> keys,
                                                bool lines_carry_keys) {
  return std::make_unique<staged_order>(std::move(keys), lines_carry_keys);
}

} // namespace squaresort::detail
