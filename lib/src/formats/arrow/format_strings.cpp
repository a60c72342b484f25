#include "formats/arrow/format_strings.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace squaresort::detail::arrow_rows {
namespace {

struct known_formats {
  std::string_view spellings; ///< Between spaces. After a colon may come a time zone.
  layout kind;
  meaning values = meaning::none;
  std::size_t width = 0;
};

constexpr auto simple_formats = std::to_array<known_formats>({
    {"n", layout::null},
    {"b", layout::bits, meaning::unsigned_integer},
    {"c", layout::word, meaning::signed_integer, 1},
    {"s", layout::word, meaning::signed_integer, 2},
    {"i tdD tts ttm tiM", layout::word, meaning::signed_integer, 4},
    {"l tdm ttu ttn tss: tsm: tsu: tsn: tDs tDm tDu tDn", layout::word, meaning::signed_integer, 8},
    {"C", layout::word, meaning::unsigned_integer, 1},
    {"S", layout::word, meaning::unsigned_integer, 2},
    {"I", layout::word, meaning::unsigned_integer, 4},
    {"L", layout::word, meaning::unsigned_integer, 8},
    {"e", layout::word, meaning::floating_point, 2},
    {"f", layout::word, meaning::floating_point, 4},
    {"g", layout::word, meaning::floating_point, 8},
    {"tiD", layout::fixed, meaning::interval, 8},
    {"tin", layout::fixed, meaning::interval, 16},
    {"z", layout::bytes, meaning::binary, 4},
    {"Z", layout::bytes, meaning::binary, 8},
    {"u", layout::bytes, meaning::text, 4},
    {"U", layout::bytes, meaning::text, 8},
    {"vz", layout::byte_views, meaning::binary, 16},
    {"vu", layout::byte_views, meaning::text, 16},
    {"+l +m", layout::list, meaning::none, 4},
    {"+L", layout::list, meaning::none, 8},
    {"+vl", layout::list_view, meaning::none, 4},
    {"+vL", layout::list_view, meaning::none, 8},
    {"+s", layout::structure},
    {"+r", layout::run_ends},
});

/// Empty unless all of `text` is numbers between commas.
std::vector<int> parameters_in(std::string_view text) {
  std::vector<int> numbers;
  for (const std::string_view part : split(text, ',')) {
    const char* const end = part.data() + part.size();
    const auto [stop, fault] = std::from_chars(part.data(), end, numbers.emplace_back());
    if (stop != end || fault != std::errc()) return {};
  }
  return numbers;
}

bool read_parameters(field& type, std::string_view head, const std::vector<int>& numbers) {
  if (head == "d:" && (numbers.size() == 2 || numbers.size() == 3)) {
    const int bits = numbers.size() == 3 ? numbers.back() : 128;
    type.kind = bits <= 64 ? layout::word : layout::fixed;
    type.values = meaning::signed_integer;
    type.width = static_cast<std::size_t>(bits / 8);
    return bits == 32 || bits == 64 || bits == 128 || bits == 256;
  }
  if ((head == "w:" || head == "+w:") && numbers.size() == 1) {
    type.kind = head == "w:" ? layout::fixed : layout::fixed_list;
    type.values = head == "w:" ? meaning::binary : meaning::none;
    type.width = static_cast<std::size_t>(numbers.front());
    return numbers.front() >= 0;
  }
  if (head != "+ud:" && head != "+us:") return false;
  type.kind = head == "+ud:" ? layout::dense_union : layout::sparse_union;
  for (const int id : numbers) {
    if (id < 0 || id > INT8_MAX || std::ranges::count(numbers, id) > 1) return false;
    type.type_ids.push_back(static_cast<std::int8_t>(id));
  }
  return true;
}

} // namespace

bool read_format(field& type) {
  const std::string_view format = type.format;
  const std::string_view head = format.substr(0, std::min(format.find(':'), format.size()) + 1);
  for (const known_formats& each : simple_formats) {
    if (std::ranges::count(split(each.spellings, ' '), head) == 0) continue;
    type.kind = each.kind;
    type.values = each.values;
    type.width = each.width;
    return true;
  }
  return read_parameters(type, head, parameters_in(format.substr(head.size())));
}

} // namespace squaresort::detail::arrow_rows
