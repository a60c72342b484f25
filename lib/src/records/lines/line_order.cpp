#include "records/lines/line_order.hpp"

#include "records/keys/numeric_text.hpp"
#include "records/lines/key_ranks.hpp"

namespace squaresort::detail {
namespace {

bool is_numeric(const line_modifiers& how) { return how.numeric || how.general_numeric; }

std::uint64_t key_word(const line_modifiers& how, std::string_view text, std::uint32_t offset,
                       const text_rules& rules) {
  const std::uint64_t word = how.numeric           ? decimal_word(text, rules)
                             : how.general_numeric ? general_word(text, offset, rules)
                             : how.fold_case       ? folded(text_word(text, offset))
                                                   : text_word(text, offset);
  return how.reverse ? ~word : word;
}

/// Where the word after `word` starts; 0 at the end of the key.
std::uint32_t next_offset(const line_modifiers& how, std::uint64_t word, std::uint32_t offset) {
  if (how.reverse) word = ~word;
  if (is_numeric(how)) return number_continues(word) ? offset + 1 : 0;
  return text_continues(word) ? offset + text_word_bytes : 0;
}

/// After its first word, a number of `-n` is compared as a whole, so that it is read only once
/// more.
bool is_rest_of_decimal(const line_modifiers& how, std::uint32_t offset) {
  return how.numeric && offset > 0;
}

int compare_decimals(std::string_view a, std::string_view b, const text_rules& rules) {
  std::array<std::string, 2> rooms;
  return a == b ? 0 : decimal_key(a, rooms[0], rules).compare(decimal_key(b, rooms[1], rules));
}

class line_order final : public record_order {
public:
  explicit line_order(const line_options& given)
      : record_order({.layout = {0, given.terminator}}), keys_(given.keys),
        separator_(given.separator), rules_(rules_of(given)) {
    for (line_key& key : keys_) key = without_needless_end(key, separator_, *rules_);
    if (given.last_resort) keys_.push_back({.modifiers = {.reverse = given.reverse}});
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    a.remove_suffix(1);
    b.remove_suffix(1);
    for (const line_key& key : keys_) {
      const std::string_view x = key.find_in(a, separator_);
      const std::string_view y = key.find_in(b, separator_);
      const bool is_text = !is_numeric(key.modifiers);
      auto offset = static_cast<std::uint32_t>(is_text ? shared_bytes(x, y) : 0);
      if (is_text && !key.modifiers.fold_case && offset < std::min(x.size(), y.size()) &&
          x[offset] != y[offset])
        return (static_cast<std::uint8_t>(x[offset]) < static_cast<std::uint8_t>(y[offset])) !=
               key.modifiers.reverse;
      do {
        if (is_rest_of_decimal(key.modifiers, offset)) {
          if (const int sign = compare_decimals(x, y, *rules_))
            return (sign < 0) != key.modifiers.reverse;
          break;
        }
        const std::uint64_t from_x = key_word(key.modifiers, x, offset, *rules_);
        const std::uint64_t from_y = key_word(key.modifiers, y, offset, *rules_);
        if (from_x != from_y) return from_x < from_y;
        offset = next_offset(key.modifiers, from_x, offset);
      } while (offset != 0);
    }
    return false;
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    bool overflowed = false;
    return sort_lines(slices, traits.layout.terminator, out, workspace,
                      [&](line_entry* lines, std::span<char> spare) {
                        return line_table{*this, lines, {lines, spare, overflowed}};
                      }) &&
           !overflowed;
  }

private:
  struct line_table {
    const line_order& order;
    line_entry* lines;
    key_ranker ranks;

    void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
      const line_key& key = order.keys_[at.key];
      if (at.offset == 0) {
        for (const std::uint64_t index : indices) {
          line_entry& each = lines[index];
          each.set_key(key.find_in({each.start, each.size - 1}, order.separator_));
        }
      }
      if (!is_numeric(key.modifiers)) skip_shared_prefix(lines, indices, at);
      if (!is_rest_of_decimal(key.modifiers, at.offset)) return;
      std::string room;
      ranks.rank(indices, [&](std::uint64_t index) {
        return decimal_key(lines[index].key(), room, *order.rules_);
      });
    }

    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      const line_modifiers& how = order.keys_[at.key].modifiers;
      if (is_rest_of_decimal(how, at.offset)) [[unlikely]]
        return how.reverse ? ~ranks.rank_of(index) : ranks.rank_of(index);
      return key_word(how, lines[index].key(), at.offset, *order.rules_);
    }

    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
      const line_modifiers& how = order.keys_[at.key].modifiers;
      if (const std::uint32_t offset = next_offset(how, word, at.offset);
          offset != 0 && !is_rest_of_decimal(how, at.offset))
        return key_position{at.key, offset};
      if (at.key + 1 < order.keys_.size()) return key_position{at.key + 1, 0};
      return std::nullopt;
    }
  };

  std::vector<line_key> keys_;
  std::optional<char> separator_;
  std::shared_ptr<const text_rules> rules_;
};

} // namespace

std::unique_ptr<record_order> make_line_order(const line_options& given) {
  return std::make_unique<line_order>(given);
}

} // namespace squaresort::detail
