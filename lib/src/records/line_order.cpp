#include "records/line_order.hpp"

#include "records/numeric_text.hpp"

#include <squaresort/detail/number_type.hpp>
#include <squaresort/detail/word_sort.hpp>
#include <squaresort/error.hpp>

namespace squaresort::detail {
namespace {

/// A text word holds this many bytes, and then how many remain, up to one more.
constexpr std::uint32_t text_word_bytes = 7;

constexpr std::uint8_t fold(char c) {
  return static_cast<std::uint8_t>(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

std::uint64_t text_word(std::string_view text, std::uint32_t offset, bool fold_case) {
  text.remove_prefix(offset);
  if (text.size() > text_word_bytes && !fold_case) {
    return (swap_bytes(load<std::uint64_t>(text.data())) & ~std::uint64_t{0xff}) |
           (text_word_bytes + 1);
  }
  std::uint64_t word = std::min<std::uint64_t>(text.size(), text_word_bytes + 1);
  unsigned shift = 64;
  for (const char c : text.substr(0, text_word_bytes)) {
    word |= std::uint64_t{fold_case ? fold(c) : static_cast<std::uint8_t>(c)} << (shift -= 8);
  }
  return word;
}

/// The length of the common prefix, rounded down to whole words.
std::size_t shared_bytes(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  std::size_t at = 0;
  while (at + 8 <= most && load<std::uint64_t>(a.data() + at) == load<std::uint64_t>(b.data() + at))
    at += 8;
  return at;
}

bool is_numeric(const line_modifiers& how) { return how.numeric || how.general_numeric; }

std::uint64_t key_word(const line_modifiers& how, std::string_view text, std::uint32_t offset) {
  const std::uint64_t word = how.numeric           ? decimal_word(text, offset)
                             : how.general_numeric ? general_word(text, offset)
                                                   : text_word(text, offset, how.fold_case);
  return how.reverse ? ~word : word;
}

/// Where the word after `word` starts; 0 at the end of the key.
std::uint32_t next_offset(const line_modifiers& how, std::uint64_t word, std::uint32_t offset) {
  if (how.reverse) word = ~word;
  if (is_numeric(how)) return number_continues(word) ? offset + 1 : 0;
  return (word & 0xffU) > text_word_bytes ? offset + text_word_bytes : 0;
}

class line_order final : public record_order {
public:
  explicit line_order(const line_options& given)
      : record_order({.layout = {0, given.terminator}}), keys_(given.keys),
        separator_(given.separator) {
    const line_key whole_line{.modifiers = {.reverse = given.defaults.reverse}};
    const bool plain = keys_.empty() && given.defaults == whole_line.modifiers;
    if (keys_.empty()) keys_.emplace_back();
    for (line_key& key : keys_) {
      if (key.modifiers == line_modifiers{}) key.modifiers = given.defaults;
      if (key.modifiers.numeric && key.modifiers.general_numeric)
        throw usage_error("a key cannot be both numeric and general numeric",
                          {{"numeric-sort"}, {"general-numeric-sort"}});
    }
    if (given.last_resort && !plain) keys_.push_back(whole_line);
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    a.remove_suffix(1);
    b.remove_suffix(1);
    for (const line_key& key : keys_) {
      const std::string_view x = key.find_in(a, separator_);
      const std::string_view y = key.find_in(b, separator_);
      std::uint32_t offset =
          is_numeric(key.modifiers) ? 0 : static_cast<std::uint32_t>(shared_bytes(x, y));
      do {
        const std::uint64_t from_x = key_word(key.modifiers, x, offset);
        const std::uint64_t from_y = key_word(key.modifiers, y, offset);
        if (from_x != from_y) return from_x < from_y;
        offset = next_offset(key.modifiers, from_x, offset);
      } while (offset != 0);
    }
    return false;
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    const std::size_t most_lines =
        workspace.size() / (sizeof(line) + word_sort<line_table>::bytes_per_record);
    line_table table{*this, mutable_values_in<line>(workspace).data()};
    std::size_t count = 0;
    for (std::string_view rest : slices) {
      while (!rest.empty()) {
        if (count == most_lines) return false;
        const std::string_view record = traits.layout.first(rest);
        table.lines[count++] = {record.data(), static_cast<std::uint32_t>(record.size()), 0, 0};
        rest.remove_prefix(record.size());
      }
    }
    const std::span indices(reinterpret_cast<std::uint64_t*>(table.lines + count), count);
    std::iota(indices.begin(), indices.end(), 0);
    word_sort(table, indices).run();
    for (const std::uint64_t index : indices) {
      std::memcpy(out, table.lines[index].start, table.lines[index].size);
      out += table.lines[index].size;
    }
    return true;
  }

private:
  /// A line, and where in it the key lies that is being sorted.
  struct line {
    const char* start;
    std::uint32_t size;
    std::uint32_t key_start;
    std::uint32_t key_size;

    [[nodiscard]] std::string_view key() const { return {start + key_start, key_size}; }
  };

  struct line_table {
    const line_order& order;
    line* lines;

    void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
      const line_key& key = order.keys_[at.key];
      if (at.offset == 0) {
        for (const std::uint64_t index : indices) {
          line& each = lines[index];
          const std::string_view text = key.find_in({each.start, each.size - 1}, order.separator_);
          each.key_start = static_cast<std::uint32_t>(text.data() - each.start);
          each.key_size = static_cast<std::uint32_t>(text.size());
        }
      }
      if (is_numeric(key.modifiers)) return;
      // One pass skips a prefix that all share, such as the host of a URL.
      std::string_view common = lines[indices.front()].key().substr(at.offset);
      for (const std::uint64_t index : indices.subspan(1)) {
        common = common.substr(0, shared_bytes(common, lines[index].key().substr(at.offset)));
        if (common.empty()) return;
      }
      at.offset += static_cast<std::uint32_t>(common.size());
    }

    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return key_word(order.keys_[at.key].modifiers, lines[index].key(), at.offset);
    }

    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
      if (const std::uint32_t offset = next_offset(order.keys_[at.key].modifiers, word, at.offset))
        return key_position{at.key, offset};
      if (at.key + 1 < order.keys_.size()) return key_position{at.key + 1, 0};
      return std::nullopt;
    }
  };

  std::vector<line_key> keys_;
  std::optional<char> separator_;
};

} // namespace

std::unique_ptr<record_order> make_line_order(const line_options& given) {
  return std::make_unique<line_order>(given);
}

} // namespace squaresort::detail
