#pragma once

#include "formats/cells/date_cells.hpp"
#include "formats/cells/key_spelling.hpp"
#include "formats/cells/number_cells.hpp"
#include "formats/format_context.hpp"
#include "records/keys/key_bytes.hpp"

#include <squaresort/error.hpp>

#include <algorithm>
#include <deque>
#include <functional>
#include <mutex>

namespace squaresort::detail {

/// What a job says of how its cells are written.
struct cell_settings {
  std::vector<std::string> nulls{};
  std::optional<char> decimal{};
  std::vector<std::string> date_formats{}; ///< None, one for all date keys, or one for each.
  std::string locale{};
  // As in `format_context`.
  rule_set rules = rule_set::current;
  bool surveys_all_rows = false;
};

/// A cell that is not of its key's type. The message goes on from the cell.
class bad_cell : public usage_error {
public:
  using usage_error::usage_error;
};

/// Makes normalised keys (key_bytes.hpp) of one column's cells, over all of a job's inputs. It
/// learns how they are written, and refuses cells that could not be compared. Thread-safe.
class cell_key {
public:
  cell_key(key_options chosen, const cell_settings& given, const std::string& date_fields,
           std::optional<date_order> order = {});

  /// `out` has `most_key_bytes` of room. Throws `bad_cell`.
  char* put(char* out, std::string_view value) const {
    // Most cells need no trimming, and have no unit or zone, like one that has been seen.
    char* const end = !nulls_.empty() || !has_bare_.load(std::memory_order_relaxed) ? nullptr
                      : options.type == cell_type::num
                          ? put_plain_number_cell(out, value, mark.settled())
                      : format_.text().empty() ? put_usual_date_cell(out, value)
                                               : nullptr;
    return end != nullptr ? finish(out, end, value) : put_any(out, value);
  }
  char* put_missing(char* out) const {
    *out = options.nulls_first ? key_byte::missing_first : key_byte::missing;
    return out + 1;
  }
  /// Whether it is one of the job's own spellings of a missing value.
  [[nodiscard]] bool is_named_null(std::string_view value) const {
    return std::ranges::find(nulls_, value) != nulls_.end();
  }

  /// The decimal mark and the unit that its cells have had.
  [[nodiscard]] std::string learnt() const;
  /// Takes those of other cells of the column. Throws `bad_cell` if its own contradict them.
  void learn(std::string_view others);

  const key_options options;
  // What the start of a file may say:
  mutable decimal_mark mark;
  bool points_may_group = false; ///< 1.234 is as doubtful as 1,234.

private:
  char* in_direction(char* begin, char* end) const {
    if (options.descending) reverse_key(begin, end);
    return end;
  }
  /// After a number or a date. A type that nobody asked for must not make different cells equal.
  char* finish(char* begin, char* end, std::string_view value) const {
    return in_direction(begin, options.states_type ? end : put_text(end, value));
  }
  char* put_any(char* out, std::string_view value) const;
  char* put_textual(char* out, std::string_view value) const;
  char* put_numeric(char* out, std::string_view value) const;
  char* put_date(char* out, std::string_view value) const;
  /// The unit of a number, or the zone of a date. Empty for none.
  void note_unit(std::string_view unit) const;

  std::vector<std::string> nulls_;
  date_format format_;
  std::optional<date_order> order_;

  mutable std::mutex mutex_;
  mutable std::string unit_; ///< It is set once, before `has_unit_`.
  mutable std::atomic<bool> has_unit_ = false;
  mutable std::atomic<bool> has_bare_ = false;
};

/// One for each key. Throws `usage_error` if the date formats do not fit the keys.
std::vector<std::string> date_format_of_each(const std::vector<key_options>& keys,
                                             const cell_settings& given);

// `cell_key::learnt` and `learn` for all keys. A format may add a word of its own at the end, which
// `teach` returns. `name(index)` is for a message.
std::string learnt_by(const std::deque<cell_key>& keys);
std::string_view teach(std::deque<cell_key>& keys, std::string_view learnt,
                       const std::function<std::string(std::size_t)>& name);

/// A cell for a message: quoted, and cut short.
std::string excerpt(std::string_view value);

} // namespace squaresort::detail
