#include "formats/cells/date_cells.hpp"

#include "records/keys/key_bytes.hpp"

namespace squaresort::detail {
namespace {

// The usual keys begin with a byte from 0x80 to 0xa4.
constexpr char before_all_time = '\x7e';
constexpr char ancient_time = '\x7f';
constexpr char after_all_time = '\xfe';

char* put_instant(char* out, const instant& at) {
  const std::int64_t seconds = at.time.time_since_epoch().count() + (std::int64_t{1} << 37U);
  if (seconds < 0) *out++ = ancient_time;
  return put_digits(put_fixed(out, static_cast<std::uint64_t>(seconds), 6), at.fraction);
}

} // namespace

char* put_date_cell(char* out, std::string_view value, const date_format& format,
                    std::string_view* zone, std::optional<date_order> order) {
  const bool has_format = !format.text().empty();
  std::optional<instant> found = has_format ? format.parse(value) : parse_iso_date(value);
  // Beside another format, only what plainly is ISO 8601 counts as that.
  if (!found && has_format && value.size() >= 10 && value[4] == '-' &&
      !format.text().starts_with("%Y") && !format.text().starts_with("%G"))
    found = parse_iso_date(value);
  if (!found && !has_format) {
    const written_date written(value);
    if (order || !written.depends_on_order())
      found = written.read(order.value_or(date_order::day_first));
  }
  if (!found) {
    const std::string word = to_lower(value.substr(0, 10));
    if (word != "infinity" && word != "+infinity" && word != "-infinity") return nullptr;
    *out = word.front() == '-' ? before_all_time : after_all_time;
    return out + 1;
  }
  if (zone != nullptr) *zone = found->zone;
  return put_instant(out, *found);
}

char* put_usual_date_cell(char* out, std::string_view value) {
  instant found{};
  return parse_usual_date(value, found) ? put_instant(out, found) : nullptr;
}

bool is_date_in(std::string_view value, const date_format& format) {
  constexpr std::size_t longest = 100;
  std::array<char, most_key_bytes(longest)> room; // NOLINT(*-member-init): it is only written.
  return value.size() <= longest && put_date_cell(room.data(), value, format) != nullptr;
}

std::vector<std::string> likely_date_formats(std::string_view value) {
  const std::string_view divider = value.substr(leading_digits(value), 1);
  if (divider != "/" && divider != "." && divider != "-") return {};
  std::vector<std::string> found;
  for (std::string day : {"%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%y-%m-%d"}) {
    std::ranges::replace(day, '-', divider.front());
    for (const char* const time : {"", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"}) {
      if (date_format(day + time).parse(value)) found.push_back(day + time);
    }
  }
  return found;
}

} // namespace squaresort::detail
