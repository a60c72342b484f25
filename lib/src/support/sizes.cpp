#include "support/sizes.hpp"

#include "support/bytes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <cmath>

namespace squaresort::detail {
namespace {

std::optional<long double> unit_bytes(std::string_view unit) {
  if (unit == "b") return 1;
  const std::size_t power = std::string_view("kmgtpe").find(unit.front());
  if (power == std::string_view::npos) return std::nullopt;
  const std::string_view rest = unit.substr(1);
  if (rest.empty() || rest == "i" || rest == "ib") return std::pow(1024.0L, power + 1);
  if (rest == "b") return std::pow(1000.0L, power + 1);
  return std::nullopt;
}

/// `number` with the one or two smallest units that make it a likely size, or else the nearest.
std::string with_likely_units(const std::string& number, long double value, likely_sizes likely) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB"};
  const bool is_small = value < kib;
  std::size_t unit = 0;
  for (; value > 0 && value < likely.least && unit + 1 < units.size(); ++unit) value *= kib;
  const auto spelt = [&](std::size_t index, long double num_bytes) {
    const bool is_plain = is_small || num_bytes > 0x1p62L;
    return number + units.at(index) +
           (is_plain ? "" : " (" + format_size(static_cast<std::uint64_t>(num_bytes)) + ")");
  };
  const bool next_is_likely = value > 0 && unit + 1 < units.size() && value * kib <= likely.most;
  return spelt(unit, value) + (next_is_likely ? " or " + spelt(unit + 1, value * kib) : "");
}

} // namespace

std::uint64_t parse_size(std::string_view text, std::optional<std::uint64_t> whole,
                         likely_sizes likely) {
  const std::string lower = to_lower(trim(text));
  long double digits = 0;
  long double divisor = 1;
  bool has_digit = false;
  bool has_point = false;
  std::size_t at = 0;
  for (; at < lower.size(); ++at) {
    if (is_digit(lower[at])) {
      digits = digits * 10 + (lower[at] - '0');
      divisor *= has_point ? 10 : 1;
      has_digit = true;
    } else if (lower[at] == '.' && !has_point) {
      has_point = true;
    } else {
      break;
    }
  }
  const std::string_view unit = trim(std::string_view(lower).substr(at));
  if (has_digit && unit.empty()) {
    throw usage_error(fmt::format("the size {} needs a unit, as in {}", quote(text),
                                  with_likely_units(lower, digits / divisor, likely)));
  }
  std::optional<long double> scale;
  if (has_digit && unit == "%" && whole) {
    if (digits > 100 * divisor) throw usage_error(quote(text) + " is more than 100%");
    scale = static_cast<long double>(*whole) / 100;
  } else if (has_digit) {
    scale = unit_bytes(unit);
  }
  if (!scale) throw usage_error(quote(text) + " is not a size; write it like 512MiB, 1.5G or 2TB");
  const long double num_bytes = digits * *scale / divisor;
  if (!(num_bytes <= 0x1p62L)) throw usage_error("the size " + quote(text) + " is too large");
  return static_cast<std::uint64_t>(num_bytes);
}

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t value = 0;
  const auto [end, status] = std::from_chars(text.begin(), text.end(), value);
  if (status != std::errc{} || end != text.end() || value < least || value > most) {
    const std::string upper = most == UINT64_MAX ? "up" : fmt::format("to {}", most);
    throw usage_error(
        fmt::format("{} is not a whole number from {} {}", quote(text), least, upper));
  }
  return value;
}

std::string format_size(std::uint64_t num_bytes) {
  if (num_bytes < kib) return fmt::format("{} B", num_bytes);
  constexpr std::array units{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  double value = static_cast<double>(num_bytes) / kib;
  std::size_t unit = 0;
  for (; value >= kib; ++unit) value /= kib;
  const int decimals = (value < 10 ? 1 : 0) + (value < 100 ? 1 : 0);
  return fmt::format("{:.{}f} {}", value, decimals, units.at(unit));
}

std::string format_budget(std::uint64_t num_bytes) {
  return fmt::format("{}MiB", divide_up(num_bytes, mib));
}

} // namespace squaresort::detail
