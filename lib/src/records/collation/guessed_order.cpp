#include "records/collation/guessed_order.hpp"

#include "records/lines/line_sort.hpp"

namespace squaresort::detail {
namespace {

/// The `Keys` of a `word_sort`. A position's key is the level, and its offset counts the words.
/// After the last level come the bytes, so that texts of equal weights are in order too.
struct weight_words {
  static constexpr std::uint32_t all_equal = UINT32_MAX - 1;

  const collation& rules;
  const weight_reader& weights;
  weighed_text* texts;

  void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
    if (at.key == weights.num_levels()) {
      at.offset += static_cast<std::uint32_t>(shared_prefix_bytes(
          indices, [&](std::uint64_t index) { return texts[index].text().substr(at.offset); }));
      return;
    }
    const std::string_view first = texts[indices.front()].text();
    // Looking in every round would take quadratic time.
    if (std::popcount(at.offset) <= 1 && std::ranges::all_of(indices, [&](std::uint64_t index) {
          return texts[index].text() == first;
        })) {
      at.key = all_equal;
      return;
    }
    if (at.offset == 0) {
      for (const std::uint64_t index : indices) texts[index].word = texts[index].offset = 0;
    }
    const std::size_t shared = shared_elements(indices);
    for (const std::uint64_t index : indices) read_word(texts[index], shared, at.key);
  }

  /// How many bytes all can pass over.
  [[nodiscard]] std::size_t shared_elements(std::span<const std::uint64_t> indices) const {
    const auto rest = [this](std::uint64_t index) {
      return texts[index].text().substr(texts[index].offset);
    };
    const std::size_t shared = shared_prefix_bytes(indices, rest);
    constexpr std::size_t longer_than_an_element = 16;
    for (std::size_t back = 1; back <= longer_than_an_element; ++back) {
      if (back >= shared) return 0;
      if (rules.begins_element(rest(indices.front())[shared - back])) return shared - back;
    }
    return shared;
  }

  void read_word(weighed_text& each, std::size_t passed_bytes, std::uint32_t level) const {
    std::string_view rest = each.text().substr(each.offset + passed_bytes);
    each.word =
        weights.read(rest, passed_bytes > 0 ? 0 : each.word & weight_reader::count_mask, level);
    each.offset = static_cast<std::uint32_t>(rest.data() - each.start);
  }

  [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
    if (at.key == weights.num_levels()) return text_word(texts[index].text(), at.offset);
    return at.key == all_equal ? 0 : texts[index].word >> 8U;
  }

  /// No weight has a byte that is zero.
  [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
    if (at.key == weights.num_levels()) {
      if (!text_continues(word)) return std::nullopt;
      return key_position{at.key, at.offset + text_word_bytes};
    }
    if ((word & 0xffU) != 0) return key_position{at.key, at.offset + 1};
    if (at.key != all_equal) return key_position{at.key + 1, 0};
    return std::nullopt;
  }
};

} // namespace

void sort_by_weights(const collation& rules, const weight_reader& weights, weighed_text* texts,
                     std::span<std::uint64_t> order) {
  word_sort(weight_words{rules, weights, texts}, order).run();
}

} // namespace squaresort::detail
