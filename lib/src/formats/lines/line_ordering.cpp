#include "formats/lines/line_ordering.hpp"

#include "formats/lines/bare_lines.hpp"
#include "formats/lines/keyed_lines.hpp"
#include "formats/lines/line_settings.hpp"
#include "records/collation/fingerprint.hpp"
#include "records/groups/grouped_order.hpp"
#include "records/keys/shuffles.hpp"
#include "records/lines/keyed_line.hpp"
#include "records/lines/staged_order.hpp"
#include "support/hash.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

std::string read_salt(const std::string& path) {
  const input_file source(system_calls::real(), path == "-" ? "./-" : path);
  std::string salt(salt_bytes, '\0');
  if (source.open().read(salt, {}) == salt.size()) return salt;
  throw usage_error("the random source " + source.name() + " has fewer than 16 bytes",
                    {{"random-source"}});
}

/// Finding a key costs more than carrying it from about this field on.
bool lies_far_in(const line_key& key) {
  constexpr std::size_t first_far_field = 8;
  return std::max(key.start_field, key.end_field == line_key::to_line_end ? 0 : key.end_field) >=
         first_far_field;
}

line_key_writer::shuffle choose_shuffle(const file_job& job, std::uint64_t seed,
                                        std::string& description) {
  if (job.random_source.empty()) {
    description += " --seed " + std::to_string(seed);
    return shuffle_by_seed(seed);
  }
  const std::string salt = read_salt(job.random_source);
  description += " --random-source #" + std::to_string(hash_bytes(salt));
  return shuffle_by_salt(salt);
}

} // namespace

line_ordering::line_ordering(const file_job& job, const format_context& context)
    : heeds_crlf(!job.as_is && !job.zero_terminated && context.rules == rule_set::current) {
  const line_options lines = line_options_of(job, context.rules);
  const bool is_random =
      std::ranges::any_of(lines.keys, &line_modifiers::random, &line_key::modifiers);
  keys = std::make_shared<line_key_writer>(
      lines, is_random ? choose_shuffle(job, context.seed, description) : nullptr);
  const collation& texts = *keys->rules.order;
  if (!job.locale.empty()) description += describe_collation(texts, keys->rules.facts());
  if (job.groups_by_locale) description += " --groups-by-locale";
  if (has_plain_keys(*keys) &&
      (context.prefers_bare_records || std::ranges::none_of(keys->written_keys(), lies_far_in))) {
    order = make_bare_order(keys);
    return;
  }
  order = texts.is_by_bytes() ? make_keyed_line_order(keys) : make_staged_order(keys, true);
  added_bytes = keyed_line::most_added_bytes;
}

std::string_view line_ordering::line_of(std::string_view record) const {
  return carries_keys() ? keyed_line(record).line() : record.substr(0, record.size() - 1);
}

void line_ordering::group_by(const line_ordering& coarser) {
  order = with_groups(order, [lines = *this, groups = coarser.keys](std::string_view earlier,
                                                                    std::string_view later) {
    return !groups->less(lines.line_of(earlier), lines.line_of(later));
  });
}

std::unique_ptr<block_converter> line_ordering::make_converter(const read_limits& limits,
                                                               bool uses_crlf) const {
  return make_line_converter(keys, limits, uses_crlf);
}

std::string_view line_ordering::restore(std::string_view records, std::string& room) const {
  return restore_keyed_lines(records, keys->options.terminator, room);
}

} // namespace squaresort::detail
