#include "bench/report/charts.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::bench {
namespace {

std::string html_table(const table& rows) {
  std::string html = "<table>\n";
  for (const auto& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td", escape(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

} // namespace

std::string to_html(const results& all) {
  std::string html = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>squaresort benchmark</title>
<style>
body { font: 15px sans-serif; max-width: 920px; margin: 2em auto; padding: 0 1em; color: #222; background: #fff }
svg { max-width: 100% } h2 { font-size: 17px; margin-top: 2em }
table { border-collapse: collapse; width: 100% }
td, th { padding: 4px 8px; text-align: right; border-bottom: 1px solid #ddd }
td:first-child, th:first-child { text-align: left }
</style>
<h1>squaresort benchmark</h1>
)";
  html += "<p>" + escape(all.machine) + "</p>\n";
  if (all.comparisons.size() > 1) html += ratio_chart(all);
  for (const comparison& compared : all.comparisons) {
    html += "<h2>" + escape(compared.work.title()) + "</h2>\n" + time_chart(compared) +
            html_table(to_table(compared));
    for (const std::string& line : remarks(compared)) html += "<p>" + escape(line) + "</p>\n";
  }
  if (!all.in_memory.empty()) {
    html += fmt::format(
        R"(<h2>In memory: nanoseconds over n log n, for <span style="color:{}">sort_in_memory</span> and )"
        R"(<span style="color:{}">std::sort</span></h2>)",
        our_colour, peer_colour);
    for (auto first = all.in_memory.begin(), last = first; first != all.in_memory.end();
         first = last) {
      last = std::find_if(first, all.in_memory.end(), [&](const memory_point& each) {
        return each.distribution != first->distribution;
      });
      html += paper_chart({first, last});
    }
    html += html_table(to_table(all.in_memory));
  }
  return html + "</html>\n";
}

} // namespace squaresort::bench
