#pragma once

#include "formats/convert/conversion.hpp"
#include "formats/format_context.hpp"
#include "records/keys/line_key_writer.hpp"
#include "records/record_order.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// How a job's lines are ordered, and whether they carry their keys through the sort.
struct line_ordering {
  /// Throws `usage_error`.
  line_ordering(const file_job& job, const format_context& context);

  [[nodiscard]] bool carries_keys() const { return added_bytes > 0; }
  /// Whether lines of different bytes can be equal.
  [[nodiscard]] bool ties_differ() const {
    return !keys->options.last_resort || !keys->rules.order->is_total();
  }
  /// Without its keys and its terminator.
  [[nodiscard]] std::string_view line_of(std::string_view record) const;
  /// Has `order` know the groups that the keys of `coarser` make.
  void group_by(const line_ordering& coarser);

  // Only for lines that carry keys:
  /// It refuses lines longer than `limits` allow, which must outlive it.
  [[nodiscard]] std::unique_ptr<block_converter> make_converter(const read_limits& limits,
                                                                bool uses_crlf) const;
  /// The lines of `records`, in `room` unless they are a part of those.
  [[nodiscard]] std::string_view restore(std::string_view records, std::string& room) const;

  bool heeds_crlf; ///< A last line without an end gets CR LF if the first line has that.
  std::shared_ptr<const line_key_writer> keys;
  std::shared_ptr<const record_order> order;
  std::size_t added_bytes = 0; ///< The most that its keys add to a line.
  /// What the order depends on beside the job's flags, as in " --seed 7" or " --collation #123".
  std::string description;
};

} // namespace squaresort::detail
