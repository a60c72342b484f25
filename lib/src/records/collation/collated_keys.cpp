#include "records/collation/collated_keys.hpp"

#include "records/collation/collator.hpp"
#include "records/keys/key_bytes.hpp"

namespace squaresort::detail {
namespace {

// Until the keys are ended, a collated text begins with a 0, which no other key holds and which
// `reverse_key` makes a 1. Then it begins with one of these, and is no longer reversed.
constexpr char ascending_tag = '\x80';
constexpr char descending_tag = '\x81';
constexpr unsigned list_entry_bytes = collated_list_bytes(0);

/// The keys of a record are stretches that compare as bytes, with a collated text between each two.
/// The list has the offset of each text, and then their count.
class collated_record {
public:
  explicit collated_record(std::string_view record)
      : keys_(record.substr(0, record.find(key_byte::keys_end))),
        num_texts_(entry_at(keys_.size() - list_entry_bytes)),
        list_(keys_.size() - collated_list_bytes(num_texts_)) {}

  [[nodiscard]] std::string_view keys() const { return keys_.substr(0, list_); }
  [[nodiscard]] std::size_t num_texts() const { return num_texts_; }

  /// The stretch before that text, with its tag, or the one after the last.
  [[nodiscard]] std::string_view bytes_before(std::size_t text) const {
    const std::size_t begin = text == 0 ? 0 : end_of(text - 1) + 1;
    return keys_.substr(begin, (text == num_texts_ ? list_ : start_of(text)) - begin);
  }

  [[nodiscard]] bool descends(std::size_t text) const {
    return keys_[start_of(text) - 1] == descending_tag;
  }

  /// It is in `room` if it had escapes.
  std::string_view text(std::size_t index, std::string& room) const {
    const std::string_view kept = keys_.substr(0, end_of(index)).substr(start_of(index));
    if (kept.find(key_byte::escape) == std::string_view::npos) return kept;
    room.clear();
    for (std::size_t at = 0; at < kept.size(); ++at)
      room += kept[at] == key_byte::escape ? static_cast<char>(kept[++at] - key_byte::escape - 1)
                                           : kept[at];
    return room;
  }

private:
  [[nodiscard]] std::size_t entry_at(std::size_t offset) const {
    return read_fixed(keys_.substr(offset, list_entry_bytes));
  }
  [[nodiscard]] std::size_t start_of(std::size_t text) const {
    return entry_at(list_ + text * list_entry_bytes);
  }
  [[nodiscard]] std::size_t end_of(std::size_t text) const {
    return keys_.find(key_byte::text_end, start_of(text));
  }

  std::string_view keys_;
  std::size_t num_texts_;
  std::size_t list_;
};

/// The `Keys` of a `word_sort`. Even keys are the stretches of bytes, and odd ones the texts.
struct collated_record_words {
  const collator& texts;
  line_entry* records;
  key_ranker ranks;

  void prepare(std::span<const std::uint64_t> indices, key_position& at) const {
    const auto record = [this](std::uint64_t index) {
      return collated_record(records[index].record());
    };
    const std::size_t text = at.key / 2;
    if (at.key % 2 == 0) {
      if (at.offset == 0) {
        for (const std::uint64_t index : indices)
          records[index].set_key(record(index).bytes_before(text));
      }
      return skip_shared_prefix(records, indices, at);
    }
    // These records agree in all stretches so far, so each has this text if one has.
    const collated_record first = record(indices.front());
    at.offset = text == first.num_texts() ? no_text : first.descends(text) ? descending : ascending;
    if (at.offset == no_text) return;
    std::string room;
    bool has_escapes = false;
    for (const std::uint64_t index : indices) {
      records[index].set_key(record(index).text(text, room));
      has_escapes = has_escapes || !room.empty();
    }
    const std::size_t needed = indices.size() * collator::bytes_per_text;
    const auto copy = [&](std::uint64_t index) { return record(index).text(text, room); };
    if (const auto memory = has_escapes ? ranks.keep(indices, needed, copy) : ranks.take(needed))
      texts.rank(records, indices, *memory);
  }

  [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
    if (at.key % 2 == 0) return text_word(records[index].key(), at.offset);
    return at.offset == no_text      ? 0
           : at.offset == descending ? ~ranks.rank_of(index)
                                     : ranks.rank_of(index);
  }

  [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t word) const {
    if (at.key % 2 == 0 && text_continues(word))
      return key_position{at.key, at.offset + text_word_bytes};
    if (at.key % 2 != 0 && (at.offset == no_text || ranks.has_overflowed())) return std::nullopt;
    return key_position{at.key + 1, 0};
  }

  /// What the offset of an odd key says.
  enum : std::uint32_t { ascending, descending, no_text };
};

class collated_record_order final : public record_order {
public:
  explicit collated_record_order(std::shared_ptr<const collation> rules)
      : record_order({.layout = {0, key_byte::record_end}}), rules_(std::move(rules)),
        texts_(rules_) {}

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    const collated_record x(a);
    const collated_record y(b);
    std::array<std::string, 2> rooms;
    for (std::size_t text = 0;; ++text) {
      if (const int sign = x.bytes_before(text).compare(y.bytes_before(text))) return sign < 0;
      if (text == x.num_texts()) return false;
      if (const int sign = rules_->compare(x.text(text, rooms[0]), y.text(text, rooms[1])))
        return (sign < 0) != x.descends(text);
    }
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    bool overflowed = false;
    const auto words = [&](line_entry* records, std::span<char> spare) {
      return collated_record_words{texts_, records, {records, spare, overflowed}};
    };
    return sort_lines(slices, key_byte::record_end, out, workspace, words) && !overflowed;
  }

private:
  std::shared_ptr<const collation> rules_;
  collator texts_;
};

} // namespace

char* put_collated_text(char* out, std::string_view text) {
  *out++ = 0;
  return put_text(out, text);
}

char* end_collated_keys(char* keys, char* out) {
  char* const end = out;
  std::size_t count = 0;
  const auto begins_text = [](char c) { return c == 0 || c == 1; };
  for (char* at = keys; (at = std::find_if(at, end, begins_text)) != end; ++count) {
    const bool is_reversed = *at == 1;
    *at++ = is_reversed ? descending_tag : ascending_tag;
    if (is_reversed)
      reverse_key(at, std::find(at, end, static_cast<char>(1 - key_byte::text_end)) + 1);
    out = put_fixed(out, static_cast<std::size_t>(at - keys), list_entry_bytes);
  }
  return put_fixed(out, count, list_entry_bytes);
}

std::string_view collated_keys_of(std::string_view record) {
  return collated_record(record).keys();
}

bool have_same_start(const collation& rules, std::string_view a, std::string_view b,
                     std::size_t num_texts, std::size_t num_bytes) {
  const collated_record x(a);
  const collated_record y(b);
  std::array<std::string, 2> rooms;
  for (std::size_t text = 0; text < num_texts; ++text) {
    if (text == y.num_texts() || x.bytes_before(text) != y.bytes_before(text) ||
        rules.compare(x.text(text, rooms[0]), y.text(text, rooms[1])) != 0)
      return false;
  }
  return y.bytes_before(num_texts).starts_with(x.bytes_before(num_texts).substr(0, num_bytes));
}

std::unique_ptr<record_order> make_collated_order(std::shared_ptr<const collation> rules) {
  return std::make_unique<collated_record_order>(std::move(rules));
}

} // namespace squaresort::detail
