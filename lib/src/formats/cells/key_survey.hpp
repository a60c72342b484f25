#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/cells/value_census.hpp"

namespace squaresort::detail {

/// Finds from a job's first rows what the job does not say of its keys: their types, their decimal
/// marks, and whether the day or the month comes first in their dates.
///
/// It never refuses a value. A column that is mostly numbers gets the type `num`, so that the first
/// other value is refused with its line when it is read.
class key_survey {
public:
  /// Unless it `infers_types`, a key without a type can only become a date, by a given format.
  /// `given` must outlive it.
  key_survey(std::vector<key_options> keys, const cell_settings& given, bool infers_types);

  /// Whether the values of this key can tell it anything.
  [[nodiscard]] bool is_open(std::size_t key) const;
  void add(std::size_t key, std::string_view value);
  /// Whether rows beyond those that it has seen are needed. They are always if it
  /// `has_seen_little`.
  [[nodiscard]] bool wants_more(bool has_seen_little) const;

  /// Whether a key that is or may be a number has shown no decimal mark.
  [[nodiscard]] bool lacks_a_mark() const;
  /// Throws `usage_error` if the date formats do not fit the keys.
  [[nodiscard]] std::deque<cell_key> make_keys() const;

  // What the rest of the file says about numbers:
  std::optional<char> usual_mark; ///< For keys that show none.
  bool points_may_group = false;  ///< See `cell_key`.

private:
  [[nodiscard]] bool lacks_type(std::size_t key) const;
  /// If it has no date format.
  [[nodiscard]] cell_type type_of(std::size_t key) const;
  [[nodiscard]] std::vector<key_options> typed_keys() const;

  std::vector<key_options> keys_;
  const cell_settings& given_;
  bool infers_types_;
  std::vector<value_census> values_;
  std::vector<date_format> formats_;
  std::vector<std::uint64_t> format_fits_; ///< For each key and format, how many values.
};

} // namespace squaresort::detail
