#include "common/sales_rows.hpp"

#include "support/bytes.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace squaresort::cli {

std::string sales_header(std::string_view format) {
  std::string header = "id,date,region,amount,city,note\n";
  if (format == "tsv") std::ranges::replace(header, ',', '\t');
  return header;
}

void write_sale(std::span<char> row, bool is_csv, std::uint64_t id, std::uint64_t cents,
                std::uint64_t noise) {
  static constexpr std::array<std::string_view, 8> regions{"North", "South",  "East",    "West",
                                                           "Coast", "Inland", "Islands", "Online"};
  static constexpr std::array<std::string_view, 8> cities{"Prague, CZ", "Lyon, FR",  "Osaka, JP",
                                                          "Lagos, NG",  "Quito, EC", "Pune, IN",
                                                          "Perth, AU",  "Tulsa, US"};
  static constexpr std::array<std::string_view, 32> words{
      "gift",   "wrap",    "late",   "paid",     "by",     "card",   "cash",   "refund",
      "due,",   "left",    "at",     "door",     "call",   "first",  "two",    "boxes,",
      "repeat", "order",   "bulk",   "discount", "rush",   "hold",   "until",  "Friday",
      "ship",   "fragile", "signed", "for",      "pickup", "return", "label,", "sent"};
  const char separator = is_csv ? ',' : '\t';
  const std::string_view quote = is_csv ? "\"" : "";
  const auto choose = [&noise](std::uint64_t count) {
    return std::exchange(noise, noise / count) % count;
  };
  const std::uint64_t month = choose(12) + 1;
  const std::uint64_t day = choose(28) + 1;
  const std::string_view region = regions.at(choose(regions.size()));
  const std::string_view city = cities.at(choose(cities.size()));
  char* out =
      fmt::format_to(row.data(), FMT_COMPILE("{}{}2026-{:02}-{:02}{}{}{}{}.{:02}{}{}{}{}{}{}"),
                     id + 1, separator, month, day, separator, region, separator, cents / 100,
                     cents % 100, separator, quote, city, quote, separator, quote);

  char* const end = row.data() + row.size() - 1 - quote.size();
  const auto put = [&](std::string_view text) {
    out += text.copy(out, static_cast<std::size_t>(end - out));
  };
  if (is_csv && choose(8) == 0 && end - out >= 9) put(R"(""sale"" )");
  std::uint64_t index = 0;
  while (out < end) {
    put(words.at(detail::random_at(noise, index) % words.size()));
    put(index++ == 0 ? ", " : " "); // So that any writer of CSV would quote it.
  }
  quote.copy(end, quote.size());
  row.back() = '\n';
}

} // namespace squaresort::cli
