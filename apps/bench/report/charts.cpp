#include "bench/report/charts.hpp"

#include <fmt/format.h>

#include <cmath>

namespace squaresort::bench {
namespace {

std::string svg(double width, double height, const std::string& label, const std::string& body) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" role="img" aria-label="{2}" )"
      R"(font-family="sans-serif" font-size="13"><rect width="{0}" height="{1}" fill="#fff"/>)"
      "\n{3}</svg>\n",
      width, height, escape(label), body);
}

std::string text_at(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)"
                     "\n",
                     x, y, anchor, escape(text));
}

struct bar {
  std::string label;
  double value;
  std::string note;
  const char* colour;
};

std::string bar_chart(const std::string& caption, const std::vector<bar>& bars,
                      double label_width) {
  constexpr double width = 900;
  constexpr double note_width = 200;
  constexpr double pitch = 22;
  double most = 0;
  for (const bar& each : bars) most = std::max(most, each.value);
  std::string body = text_at(label_width, 18, "start", caption);
  double y = 28;
  for (const bar& each : bars) {
    const double length = each.value / most * (width - label_width - note_width);
    body += text_at(label_width - 8, y + 13, "end", each.label);
    body += fmt::format(R"(<rect x="{}" y="{}" width="{:.1f}" height="17" fill="{}"/>)",
                        label_width, y, length, each.colour);
    body += text_at(label_width + length + 6, y + 13, "start", each.note);
    y += pitch;
  }
  return svg(width, y + 6, caption, body);
}

} // namespace

std::string escape(std::string_view text) {
  std::string safe;
  for (const char c : text)
    safe += std::string_view("&<>\"'").find(c) != std::string_view::npos
                ? fmt::format("&#{};", int{c})
                : std::string(1, c);
  return safe;
}

std::string time_chart(const comparison& compared) {
  std::vector<bar> bars;
  for (const standing& each : compared.standings) {
    if (each.runs.empty()) continue;
    const double seconds = each.median().seconds;
    bars.push_back({each.name, seconds, fmt::format("{:.2f} s", seconds),
                    each.side == contender::role::ours   ? our_colour
                    : each.side == contender::role::peer ? peer_colour
                                                         : floor_colour});
  }
  return bar_chart("Median time (shorter is better)", bars, 200);
}

std::string paper_chart(const std::vector<memory_point>& points) {
  double most = 0;
  for (const memory_point& each : points) most = std::max({most, each.ours, each.standard});
  const auto x = [&](std::size_t i) {
    return 50 + 360 * static_cast<double>(i) /
                    static_cast<double>(std::max<std::size_t>(points.size() - 1, 1));
  };
  const auto y = [&](double value) { return 200 - 160 * value / most; };
  std::string body = text_at(230, 20, "middle", points.front().distribution) +
                     R"(<path d="M50 36V200H414" fill="none" stroke="#555"/>)";
  for (const double value : {0.0, most / 2, most})
    body += text_at(44, y(value) + 4, "end", fmt::format("{:.1f}", value));
  for (std::size_t i = 0; i < points.size(); ++i)
    body += text_at(x(i), 218, "middle", fmt::format("2^{:.0f}", std::log2(points[i].count)));
  for (const auto& [figure, colour] : {std::pair(&memory_point::ours, our_colour),
                                       std::pair(&memory_point::standard, peer_colour)}) {
    body += fmt::format(R"(<polyline fill="none" stroke-width="2" stroke="{}" points=")", colour);
    for (std::size_t i = 0; i < points.size(); ++i)
      body += fmt::format("{:.1f},{:.1f} ", x(i), y(points[i].*figure));
    body += "\"/>\n";
  }
  return svg(440, 230, points.front().distribution, body);
}

std::string ratio_chart(const results& all) {
  std::vector<bar> bars;
  const auto has_label = [](const comparison& each) { return !each.work.label.empty(); };
  const bool is_suite = std::ranges::any_of(all.comparisons, has_label);
  for (const comparison& compared : all.comparisons) {
    if (is_suite && !has_label(compared)) continue;
    const standing* const peer = compared.best(contender::role::peer);
    const double ratio = peer != nullptr ? compared.ratio(*peer) : 0;
    if (ratio > 0)
      bars.push_back({is_suite ? compared.work.label : compared.work.title(), ratio,
                      fmt::format("{:.1f}\u00d7 {}", ratio, peer->name),
                      ratio >= 1 ? our_colour : peer_colour});
  }
  return bar_chart("Speed of squaresort over the fastest peer (longer is better)", bars, 390);
}

} // namespace squaresort::bench
