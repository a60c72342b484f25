#pragma once

#include "records/lines/line_sort.hpp"

namespace squaresort::detail {

/// Makes one word for `word_sort` of a key that is costly to read word by word: its rank among the
/// keys of one group of ties. The rank takes the place of a line's key. If the memory is too
/// little, `overflowed` is set for good and the ranks mean nothing.
class key_ranker {
public:
  key_ranker(line_entry* lines, std::span<char> spare, bool& overflowed)
      : lines_(lines), spare_(spare), overflowed_(overflowed) {}

  /// Ranks by bytes. `key_of(index)` needs to last only until the next call.
  template <class KeyOf> void rank(std::span<const std::uint64_t> indices, KeyOf key_of) const {
    const std::size_t order_bytes = indices.size() * word_sort<kept_keys>::bytes_per_record;
    const std::optional<std::span<char>> left = keep(indices, order_bytes, key_of);
    if (!left) return;
    const std::span order = mutable_values_in<std::uint64_t>(*left).first(indices.size());
    std::ranges::copy(indices, order.begin());
    word_sort(kept_keys{lines_}, order).run();
    std::string_view previous = lines_[order.front()].key();
    std::uint32_t next = 0;
    for (const std::uint64_t index : order) {
      const std::string_view key = lines_[index].key();
      next += key != std::exchange(previous, key) ? 1 : 0;
      lines_[index].key_size = next;
    }
  }

  /// Makes a copy of `key_of(index)` each line's key, and returns the first `own_bytes` of the
  /// memory, which it has left free.
  template <class KeyOf>
  std::optional<std::span<char>> keep(std::span<const std::uint64_t> indices, std::size_t own_bytes,
                                      KeyOf key_of) const {
    const std::optional<std::span<char>> own = take(own_bytes);
    if (!own) return std::nullopt;
    std::span<char> room = spare_.subspan(own_bytes);
    for (const std::uint64_t index : indices) {
      const std::string_view key = key_of(index);
      overflowed_ = key.size() > room.size();
      if (overflowed_) return std::nullopt;
      lines_[index].set_key({room.data(), key.copy(room.data(), key.size())});
      room = room.subspan(key.size());
    }
    return own;
  }

  [[nodiscard]] std::optional<std::span<char>> take(std::size_t num_bytes) const {
    overflowed_ = overflowed_ || num_bytes > spare_.size();
    return overflowed_ ? std::nullopt : std::optional(spare_.first(num_bytes));
  }

  [[nodiscard]] std::uint64_t rank_of(std::uint64_t index) const {
    return overflowed_ ? 0 : lines_[index].key_size;
  }
  [[nodiscard]] bool has_overflowed() const { return overflowed_; }

private:
  struct kept_keys {
    const line_entry* lines;

    void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
      skip_shared_prefix(lines, indices, at);
    }
    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return text_word(lines[index].key(), at.offset);
    }
    [[nodiscard]] static std::optional<key_position> next(key_position at, std::uint64_t word) {
      if (!text_continues(word)) return std::nullopt;
      return key_position{0, at.offset + text_word_bytes};
    }
  };

  line_entry* lines_;
  std::span<char> spare_;
  bool& overflowed_;
};

} // namespace squaresort::detail
