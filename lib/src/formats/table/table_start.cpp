#include "formats/table/table_start.hpp"

#include "formats/table/row_converter.hpp"
#include "formats/text/input_survey.hpp"
#include "formats/text/text_start.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

table_sample peek_sample(byte_reader& text, std::size_t num_bytes, const std::stop_token& stop) {
  const std::string_view start = text.peek(num_bytes, stop).substr(0, num_bytes);
  return {start, start.size() < num_bytes};
}

/// Enough of a wide table to show a few lines.
std::size_t bytes_to_sample(byte_reader& text, std::size_t most, const std::stop_token& stop) {
  for (std::size_t size = sample_bytes;; size = std::min(2 * size, most)) {
    const table_sample sample = peek_sample(text, size, stop);
    const auto count = [&](char c) { return count_bytes(sample.text, c); };
    if (sample.is_whole || size >= most || std::max(count('\n'), count('\r')) >= 4) return size;
  }
}

/// What Excel's first line "sep=;" says, if there is one.
std::optional<char> stated_separator(std::string_view start, char line_end) {
  std::string_view line = without_line_end(start.substr(0, start.find(line_end)), line_end);
  if (dialect().is_well_quoted(line)) line = line.substr(1, line.size() - 2);
  if (line.size() != 5 || to_lower(line.substr(0, 4)) != "sep=" || line.back() == '"')
    return std::nullopt;
  return line.back();
}

std::string line_end_of(std::string_view lines, char line_end) {
  const std::size_t end = lines.rfind(line_end);
  if (line_end == '\n' && end != std::string_view::npos && lines.substr(0, end).ends_with('\r'))
    return "\r\n";
  return {line_end};
}

/// The sample has no whole header row, though it has more than blank lines.
[[noreturn]] void refuse_header(const table_sample& sample, const dialect& rules,
                                const input_file& input, std::uint64_t lines_before) {
  std::string_view rest = sample.text;
  sample.for_each_row(rules, [&](std::string_view row) {
    rest.remove_prefix(row.size());
    return true;
  });
  row_scanner scanner(rest, rules);
  scanner.finish();
  if (scanner.problem() != row_scanner::fault::none)
    throw quoting_fault(scanner, {}).in(input.name(), lines_before, sample.text, rules.line_end);
  throw usage_error(
      fmt::format("the header row of {} is over the limit of {}, which is 1/32 of the "
                  "memory budget and at most 1GiB; give more memory",
                  input.name(), format_size(sample.text.size())),
      {{"memory"}});
}

/// A file that has no tab at all may be CSV under the wrong name, or have one column.
void refuse_other_separator(const table_sample& sample, char line_end, outline_hints hints,
                            const input_file& input) {
  if (hints.separator || hints.is_undivided || !hints.usual_separator ||
      sample.text.find(*hints.usual_separator) != std::string_view::npos)
    return;
  hints.usual_separator.reset();
  hints.quotes_may_be_bytes = false;
  const table_outline other = find_outline(sample, line_end, hints);
  if (!other.divides_most_rows || other.rules.num_columns < 2 ||
      (!other.header.empty() && other.header.find(other.rules.separator) == std::string_view::npos))
    return;
  const std::string separator = quote({&other.rules.separator, 1});
  throw usage_error(fmt::format("{} is read as TSV, but has no tab, and {} seems to separate its "
                                "cells; say which is the separator",
                                input.name(), other.rules.separator == ',' ? "a comma" : separator),
                    {{"field-separator", separator}, {"field-separator", "$'\\t'"}});
}

} // namespace

table_sample peek_rows(byte_reader& text, const std::stop_token& stop) {
  return peek_sample(text, sample_bytes, stop);
}

table_start::table_start(byte_reader& text, const table_settings& job, outline_hints hints,
                         const reading& how) {
  const std::stop_token& stop = how.stop;
  const std::size_t most_bytes = std::max(how.limits.max_record_bytes, sample_bytes);
  const std::string_view start =
      peek_sample(text, bytes_to_sample(text, most_bytes, stop), stop).text;
  const char ends_lines = sniff_line_end(start);
  const std::optional<char> stated = stated_separator(start, ends_lines);
  if (!hints.separator) hints.separator = stated;

  header_reader top(text, ends_lines, how);
  top.take_lines(stated ? 1 : 0);
  const std::size_t before_comments = top.header.size();
  top.take_lines_with(job.header.prefix);
  top.take_lines(job.header.lines - (job.no_header || job.header.lines == 0 ? 0 : 1));
  // The last comment may name the columns, as in VCF, so it stands before the sample.
  std::string comment;
  if (!job.no_header && job.header.lines == 0 && top.header.size() > before_comments)
    comment = record_layout{.terminator = ends_lines}.last(top.header);

  std::string joined;
  table_sample sample{};
  table_outline outline;
  for (std::size_t size = bytes_to_sample(text, most_bytes, stop);;
       size = std::min(2 * size, most_bytes)) {
    sample = peek_sample(text, size, stop);
    if (!comment.empty()) sample.text = joined = comment + std::string(sample.text);
    outline = find_outline(sample, ends_lines, hints);
    if (outline.rules.num_columns > 0 || sample.is_whole || size == most_bytes) break;
  }
  if (job.checks_rows() && !outline.has_keys)
    refuse_other_separator(sample, ends_lines, hints, text.origin());
  rules = outline.rules;
  quoting_is_guessed = outline.quoting_is_guessed;
  line_end = line_end_of(row_scanner(sample.text, rules).finish(), ends_lines);
  const bool is_blank = sample.text.find_first_not_of("\r\n") == std::string_view::npos;
  if (outline.header.empty() && !job.no_header && !is_blank)
    refuse_header(sample, rules, text.origin(), top.num_lines() - (comment.empty() ? 0 : 1));

  title_bytes = top.header.size() - comment.size() + outline.titles.size();
  header_is_known = job.no_header || job.header.lines > 0 || outline.has_keys ||
                    (!comment.empty() && outline.titles.empty());
  has_row_names = outline.rows_have_extra_cell && outline.looks_like_r;
  names_are_doubtful = outline.rows_have_extra_cell && !outline.looks_like_r;
  if (outline.rows_have_extra_cell) ++rules.num_columns;
  if (!outline.header.empty()) names = column_names(outline.header, rules, has_row_names ? 1 : 0);
  if (rules.num_columns > max_columns) {
    throw usage_error(fmt::format("{} has {} columns, more than the limit of {}; sort it as lines",
                                  text.origin().name(), rules.num_columns, max_columns),
                      {{"format", "lines"}});
  }

  top.take_bytes(std::max(outline.titles.size() + outline.header.size(), comment.size()) -
                 comment.size());
  if (!top.header.empty()) line_end = line_end_of(top.header, ends_lines);
  header = std::move(top.header);
  num_lines = top.num_lines();
  if (!header.empty() && header.back() != ends_lines) header += line_end;
  if (job.header.lines > 1 && !job.no_header && !outline.has_keys) find_names_above(*hints.keys);
}

/// Under a row of names there may be others, as of units.
void table_start::find_names_above(const key_requests& keys) {
  const table_sample above{std::string_view(header).substr(0, title_bytes), true};
  above.for_each_row(rules, [&](std::string_view row) {
    column_names own(row, rules);
    if (!keys.are_among(own, std::max(own.size(), rules.num_columns))) return true;
    names = std::move(own);
    rules.num_columns = std::max(rules.num_columns, names.size());
    title_bytes = static_cast<std::size_t>(row.data() - header.data());
    return false;
  });
}

} // namespace squaresort::detail
