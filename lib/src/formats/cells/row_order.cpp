#include "formats/cells/row_order.hpp"

#include "formats/format_settings.hpp"
#include "records/collation/collated_keys.hpp"
#include "records/collation/fingerprint.hpp"
#include "records/groups/grouped_order.hpp"
#include "records/keys/key_bytes.hpp"
#include "records/lines/keyed_order.hpp"

namespace squaresort::detail {
namespace {

// A group is some collated texts, and some bytes after the last of those. Its marks are the two
// numbers.
constexpr unsigned mark_bytes = 5;

/// `back` counts from the last mark, as 1.
std::size_t mark_of(std::string_view keys, std::size_t back) {
  return read_fixed(keys.substr(keys.size() - back * mark_bytes, mark_bytes));
}

std::string_view keys_of_group(std::string_view row) {
  return row.substr(0, mark_of(row.substr(0, row.find(key_byte::keys_end)), 1));
}

} // namespace

row_order::row_order(std::span<const key_options> keys, std::size_t group,
                     const std::string& locale, rule_set rules)
    : order_(make_keyed_order()),
      collates_(std::ranges::count(keys, cell_type::collate, &key_options::type) > 0),
      keys_(keys.begin(), keys.end()), group_(group < keys.size() ? group : 0) {
  if (collates_ && locale.empty())
    throw usage_error("a key of the type collate needs the name of a locale, such as en_US.UTF-8",
                      {{"locale"}});
  if (!collates_ && !locale.empty())
    throw usage_error("a locale orders only keys of the type collate, as in name:collate",
                      {{"locale"}, {"key"}});
  if (!collates_) {
    if (group_ > 0) order_ = with_groups_by(order_, keys_of_group);
    return;
  }
  const auto texts = std::make_shared<collation>(
      named_locale(locale),
      rules < rule_set::current ? collation::ties::equal : collation::ties::by_bytes);
  identity_ = settings_in(describe_collation(*texts));
  if (!texts->is_by_bytes()) charset_ = texts->locale.item(CODESET);
  order_ = make_collated_order(texts);
  if (group_ == 0) return;
  order_ = with_groups(order_, [texts](std::string_view earlier, std::string_view later) {
    const std::string_view own = collated_keys_of(earlier);
    return have_same_start(*texts, earlier, later, mark_of(own, 2), mark_of(own, 1));
  });
}

void row_order::put_marks(growing_buffer& out, std::span<const std::size_t> ends,
                          std::size_t group) const {
  char* next = out.room(2 * std::size_t{mark_bytes} + collated_list_bytes(ends.size()));
  char* const keys = next - ends.back();
  std::size_t num_texts = 0;
  std::size_t texts_end = 0;
  for (std::size_t key = 0; key < group; ++key) {
    const bool is_missing = ends[key] - (key == 0 ? 0 : ends[key - 1]) == 1;
    if (keys_[key].type != cell_type::collate || is_missing) continue;
    ++num_texts;
    texts_end = ends[key];
  }
  if (group > 0 && collates_) next = put_fixed(next, num_texts, mark_bytes);
  if (group > 0) next = put_fixed(next, ends[group - 1] - texts_end, mark_bytes);
  out.keep(collates_ ? end_collated_keys(keys, next) : next);
}

} // namespace squaresort::detail
