#include "common/sample_lines.hpp"

#include "common/random_bits.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace squaresort::cli {
namespace {

using namespace detail;

constexpr std::uint64_t billion = 1'000'000'000;

/// Takes a number below `count` out of `noise`.
std::uint64_t take_choice(std::uint64_t& noise, std::uint64_t count) {
  return std::exchange(noise, noise / count) % count;
}

void fill_letters(std::uint64_t noise, std::span<char> out) {
  fill_random(noise, out);
  for (char& c : out) c = static_cast<char>('a' + (c & 15));
}

/// A number of 20 digits, one of up to 9, and random characters.
void write_csv(std::span<char> line, const line_draw& draw) {
  const std::uint64_t second = draw.most_value == UINT64_MAX ? draw.noise : draw.value;
  const std::span<char> filler(
      fmt::format_to(line.data(), FMT_COMPILE("{:020},{},"), draw.value, second % billion),
      line.data() + line.size());
  fill_random(draw.noise, filler);
  for (char& c : filler) c = static_cast<char>('0' + (c & 63));
}

void write_url(std::span<char> line, const line_draw& draw) {
  constexpr std::string_view site = "https://www.example.org/catalogue/products/by-number/";
  write_csv(line.subspan(site.copy(line.data(), line.size())), draw);
}

void write_log(std::span<char> line, const line_draw& draw) {
  static constexpr std::array<std::string_view, 8> messages{
      "INFO  http    GET /api/v2/orders completed with status 200 for a signed-in user",
      "INFO  http    POST /api/v2/cart/items completed with status 201 for a guest user",
      "INFO  cache   entry refreshed from the primary database after it had expired",
      "DEBUG pool    connection returned to the pool and marked as idle and healthy",
      "WARN  http    GET /api/v2/search took longer than the threshold of the route",
      "INFO  auth    session token renewed and the previous token was then revoked",
      "ERROR queue   message could not be delivered and will be retried after a delay",
      "INFO  worker  scheduled task finished and its results were stored as usual"};
  const std::uint64_t time = draw.scaled(86'400'000'000);
  const std::span<char> rest(
      fmt::format_to(line.data(), FMT_COMPILE("2026-01-15T{:02}:{:02}:{:02}.{:06}Z node{:02} "),
                     time / 3'600'000'000, time / 60'000'000 % 60, time / 1'000'000 % 60,
                     time % 1'000'000, draw.noise % 32),
      line.data() + line.size());
  std::ranges::fill(rest.subspan(messages.at(draw.noise >> 61U).copy(rest.data(), rest.size())),
                    '.');
}

/// A stretch of a genome: chromosome, start, end, name, score and strand.
void write_bed(std::span<char> line, const line_draw& draw) {
  constexpr std::uint64_t bases = 200'000'000;
  const std::uint64_t place = draw.scaled(22 * bases);
  std::uint64_t noise = draw.noise;
  char* const name = fmt::format_to(line.data(), FMT_COMPILE("chr{}\t{}\t{}\t"), place / bases + 1,
                                    place % bases, place % bases + 50 + take_choice(noise, 100));
  const std::span<char> score = line.last(5);
  fill_letters(noise, {name, score.data()});
  fmt::format_to(score.data(), FMT_COMPILE("\t{}\t{}"), 10 + noise % 51,
                 noise / 64 % 2 != 0 ? '+' : '-');
}

/// As from `ls -lh`: a size in field 5, a month in field 6, and a name with a version in field 9.
void write_listing(std::span<char> line, const line_draw& draw) {
  static constexpr std::array<std::string_view, 8> owners{"root",  "build", "web",    "backup",
                                                          "batch", "ci",    "mirror", "data"};
  static constexpr std::array<std::string_view, 8> packages{"engine", "libio",  "tools", "Viewer",
                                                            "client", "Server", "docs",  "runtime"};
  constexpr std::string_view months = "JanFebMarAprMayJunJulAugSepOctNovDec";
  std::uint64_t noise = draw.noise;
  const std::string_view owner = owners.at(take_choice(noise, owners.size()));
  char* out = fmt::format_to(line.data(), FMT_COMPILE("-rw-r--r-- 1 {} staff "), owner);
  const std::uint64_t size = take_choice(noise, 1000);
  const char unit = std::string_view("KMGT")[take_choice(noise, 4)];
  out = size < 100 ? fmt::format_to(out, FMT_COMPILE("{}.{}{} "), size / 10, size % 10, unit)
                   : fmt::format_to(out, FMT_COMPILE("{}{} "), size, unit);
  const std::string_view month = months.substr(3 * take_choice(noise, 12), 3);
  const std::uint64_t minute = take_choice(noise, std::uint64_t{28} * 1440);
  const std::uint64_t release = draw.scaled(8'000'000);
  out =
      fmt::format_to(out, FMT_COMPILE("{} {:2} {:02}:{:02} {}-{}.{}.{}-"), month, minute / 1440 + 1,
                     minute / 60 % 24, minute % 60, packages.at(release / 1'000'000),
                     release / 50'000 % 20, release / 1000 % 50, release % 1000);
  constexpr std::string_view suffix = ".tar.gz";
  const std::span<char> end = line.last(suffix.size());
  fill_letters(noise, {out, end.data()});
  suffix.copy(end.data(), end.size());
}

/// 801 numbers, of which the last is the key.
void write_wide(std::span<char> line, const line_draw& draw) {
  const std::span<char> key = line.last(9);
  for (std::size_t at = 0; &line[at] < key.data(); at += 8) {
    const std::uint64_t bits = random_at(draw.noise, at);
    store(&line[at], (bits & 0x0707070707070707U) + 0x3131313131313131U);
    line[at + 1 + below(bits, 5)] = line[at + 7] = ',';
  }
  fmt::format_to(key.data(), FMT_COMPILE("{}"), billion / 10 + draw.scaled(billion / 10 * 9));
}

/// As from `gensort -a`: a key of ten printable characters, 32 hex digits, filler and a CR.
void write_ascii(std::span<char> line, const line_draw& draw) {
  constexpr std::uint64_t printable = 95;
  constexpr std::uint64_t cube = printable * printable * printable;
  std::uint64_t noise = draw.noise;
  // Nine characters are as many as 64 bits can fill.
  std::uint64_t key = draw.scaled(cube * cube * cube);
  for (std::size_t at = 9; at-- > 0;)
    line[at] = static_cast<char>(' ' + take_choice(key, printable));
  line[9] = draw.most_value == UINT64_MAX ? static_cast<char>(' ' + noise % printable) : ' ';
  char* out = fmt::format_to(&line[10], FMT_COMPILE("  {:032X}  "), noise);
  for (noise = scramble(noise); out < &line.back();)
    out = std::fill_n(out, 4, std::string_view("0123456789ABCDEF")[take_choice(noise, 16)]);
  line.back() = '\r';
}

constexpr std::array<line_style, 7> styles{{{"csv", 100, 16, write_csv},
                                            {"url", 100, 16, write_url},
                                            {"log", 100, 16, write_log},
                                            {"bed", 44, 4, write_bed},
                                            {"listing", 80, 4, write_listing},
                                            {"wide", 3210, 1, write_wide},
                                            {"ascii", 100, 1, write_ascii}}};

} // namespace

std::uint64_t line_draw::scaled(std::uint64_t count) const {
  return static_cast<std::uint64_t>(uint128{value} * count / (uint128{most_value} + 1));
}

const line_style& line_style::named(std::string_view name) {
  const auto* const found = std::ranges::find(styles, to_lower(name), &line_style::name);
  if (found == styles.end())
    throw usage_error("unknown style " + quote(name) + "; choose from " + names());
  return *found;
}

std::string line_style::names() {
  std::string all;
  for (const line_style& each : styles) all += (all.empty() ? "" : ", ") + std::string(each.name);
  return all;
}

} // namespace squaresort::cli
