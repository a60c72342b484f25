#pragma once

#include "formats/cells/key_spelling.hpp"
#include "formats/convert/block_buffer.hpp"
#include "formats/format_context.hpp"
#include "records/record_order.hpp"

#include <squaresort/error.hpp>

#include <memory>

namespace squaresort::detail {

/// The order of keyed rows (formats/text/keyed_rows.hpp) whose keys are those of cells.
///
/// Bytes alone do not show where a group's keys end, or which keys a locale must compare. For
/// those, marks follow the keys of each row.
class row_order {
public:
  /// `group` is as in `order_settings`. Throws `usage_error` if a locale is missing or not used.
  row_order(std::span<const key_options> keys, std::size_t group, const std::string& locale,
            rule_set rules);

  [[nodiscard]] const record_order& records() const { return *order_; }
  [[nodiscard]] std::vector<setting> identity() const { return identity_; }
  /// The encoding in which the locale reads texts; empty if they are compared as bytes.
  [[nodiscard]] const std::string& charset() const { return charset_; }

  [[nodiscard]] bool needs_marks() const { return collates_ || group_ > 0; }
  /// After the keys of a row, which `out` ends with. `ends` count from the start of the first.
  /// The group of a row that `is_alone` has all its keys.
  void mark_keys(growing_buffer& out, std::span<const std::size_t> ends,
                 bool is_alone = false) const {
    if (needs_marks()) put_marks(out, ends, is_alone && group_ > 0 ? ends.size() : group_);
  }

private:
  void put_marks(growing_buffer& out, std::span<const std::size_t> ends, std::size_t group) const;

  std::shared_ptr<const record_order> order_;
  std::vector<setting> identity_;
  std::string charset_;
  bool collates_;
  std::vector<key_options> keys_;
  std::size_t group_; ///< How many keys make one; 0 if all do.
};

} // namespace squaresort::detail
