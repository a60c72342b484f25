#include "records/lines/keyed_line.hpp"

#include "records/lines/line_sort.hpp"

namespace squaresort::detail {
namespace {

class keyed_line_order final : public record_order {
public:
  explicit keyed_line_order(std::shared_ptr<const line_key_writer> keys)
      : record_order({.layout = {0, keys->options.terminator}}), keys_(std::move(keys)) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    const keyed_line x(a);
    const keyed_line y(b);
    if (const int sign = x.key.compare(y.key); sign != 0) return sign < 0;
    return x.key_may_go_on() ? keys_->less(x.line(), y.line())
                             : keys_->less_as_wholes(x.line(), y.line());
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    key_store store;
    return sort_lines(slices, traits.layout.terminator, out, workspace,
                      [&](line_entry* lines, std::span<char> spare) {
                        store.room = spare;
                        return stage_table{*keys_, lines, store};
                      }) &&
           !store.overflowed;
  }

private:
  enum stage : std::uint32_t { carried_key, rest_of_key, whole_line };

  /// For the rest of the keys of one group of ties at a time.
  struct key_store {
    std::span<char> room;
    std::string whole_key;
    bool overflowed = false;
  };

  struct stage_table {
    const line_key_writer& keys;
    line_entry* lines;
    key_store& store;

    void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
      if (at.key == rest_of_key && at.offset == 0 && keys.options.last_resort &&
          !keyed_line(lines[indices.front()].record()).key_may_go_on())
        at.key = whole_line;
      if (at.offset == 0) find_keys(indices, at.key);
      skip_shared_prefix(lines, indices, at);
    }

    void find_keys(std::span<const std::uint64_t> indices, std::uint32_t of) const {
      std::span<char> room = store.room;
      for (const std::uint64_t index : indices) {
        const keyed_line each(lines[index].record());
        lines[index].set_key(of == carried_key  ? each.key
                             : of == whole_line ? each.line()
                                                : make_rest(each, room));
      }
    }

    std::string_view make_rest(const keyed_line& each, std::span<char>& room) const {
      if (!each.key_may_go_on() || store.overflowed) return "";
      const std::string_view rest =
          keys.whole(each.line(), store.whole_key).substr(keyed_line::most_key_bytes);
      store.overflowed = rest.size() > room.size();
      const std::string_view kept(room.data(), rest.copy(room.data(), room.size()));
      room = room.subspan(kept.size());
      return kept;
    }

    [[nodiscard]] std::uint64_t flip(key_position at) const {
      return at.key == whole_line && keys.options.reverse ? UINT64_MAX : 0;
    }

    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return text_word(lines[index].key(), at.offset) ^ flip(at);
    }

    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
      if (text_continues(word ^ flip(at))) return key_position{at.key, at.offset + text_word_bytes};
      if (at.key == (keys.options.last_resort ? whole_line : rest_of_key)) return std::nullopt;
      return key_position{at.key + 1, 0};
    }
  };

  std::shared_ptr<const line_key_writer> keys_;
};

} // namespace

char* keyed_line::write(const line_key_writer& keys, std::string_view line, char* out) {
  char* const key = out + 1;
  const std::size_t size = keys.write(line, key, most_key_bytes);
  *out = static_cast<char>(zero_length + size);
  // No key has a 0 or a 1, so its least bytes can step down to leave the newline out.
  if (keys.options.terminator == '\n') {
    for (std::size_t at = 0; at < round_up(most_key_bytes, 16); ++at)
      key[at] = static_cast<char>(key[at] - (static_cast<std::uint8_t>(key[at]) <= '\n' ? 1 : 0));
  }
  out = key + size;
  out += line.copy(out, line.size());
  *out++ = keys.options.terminator;
  return out;
}

std::unique_ptr<record_order> make_keyed_line_order(std::shared_ptr<const line_key_writer> keys) {
  return std::make_unique<keyed_line_order>(std::move(keys));
}

} // namespace squaresort::detail
