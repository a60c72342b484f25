#include "formats/format_table.hpp"

#include "formats/jsonl/jsonl_format.hpp"
#include "formats/lines/line_format.hpp"
#include "formats/npy/npy_format.hpp"
#include "formats/order_description.hpp"
#include "formats/parquet/parquet_format.hpp"
#include "formats/raw/raw_format.hpp"
#include "formats/sniff/file_names.hpp"
#include "formats/stages/stages.hpp"
#include "formats/table/table_format.hpp"
#include "records/fixed/host_order.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

order_settings order_of(const file_job& job) {
  return {job.keys,    job.reverse, job.stable || job.unique, job.group, job.count,
          job.shuffle, job.unique};
}

cell_settings cells_of(const file_job& job, const format_context& context) {
  if (job.decimal.value_or('.') != '.' && job.decimal != ',')
    throw usage_error("the decimal mark is '.' or ',', not " + quote({&*job.decimal, 1}),
                      {{"decimal"}});
  cell_settings cells{job.null,   job.decimal,   job.date_formats,
                      job.locale, context.rules, context.surveys_all_rows};
  if (!job.date_format.empty())
    cells.date_formats.insert(cells.date_formats.begin(), job.date_format);
  return cells;
}

std::unique_ptr<file_format> make_table(const file_job& job, const format_context& context) {
  if (job.quote.size() > 1 && job.quote != "none")
    throw usage_error("the quote is one byte or 'none', not " + quote(job.quote), {{"quote"}});
  return make_table_format(
      {.order = order_of(job),
       .header = {job.header, job.header_prefix},
       .cells = cells_of(job, context),
       .is_tsv = format_name(job) == "tsv",
       .no_header = job.no_header,
       .separator = job.separated_by_blanks ? ' ' : job.field_separator,
       .by_blanks = job.separated_by_blanks,
       .quote = job.quote.empty() ? std::nullopt
                                  : std::optional(job.quote == "none" ? '\0' : job.quote.front()),
       .escape = job.escape,
       .is_lenient = job.lenient || job.as_is});
}

std::unique_ptr<file_format> make_lines(const file_job& job, const format_context& context) {
  line_ordering ordering(job, context);
  if (job.group > 0) {
    file_job coarser = job;
    coarser.keys.resize(std::min(job.group, job.keys.size()));
    coarser.stable = true;
    ordering.group_by({coarser, context});
  }
  return make_line_format(std::move(ordering), {job.header, job.header_prefix}, job.unique);
}

std::unique_ptr<file_format> make_jsonl([[maybe_unused]] const file_job& job,
                                        [[maybe_unused]] const format_context& context) {
#if SQUARESORT_WITH_JSONL
  return make_jsonl_format(order_of(job), cells_of(job, context));
#else
  throw usage_error(
      "this squaresort was built without JSON Lines; install simdjson, and build it again",
      {{"format"}});
#endif
}

std::unique_ptr<file_format> make_parquet(const file_job& job, const format_context& context) {
  return make_parquet_format(order_of(job), cells_of(job, context));
}

std::unique_ptr<file_format> make_npy(const file_job& job, const format_context& /*context*/) {
  return make_npy_format(order_of(job));
}

std::unique_ptr<file_format> make_raw(const file_job& job, const format_context& /*context*/) {
  return make_raw_format(format_name(job), order_of(job));
}

struct known_format {
  std::string_view name; ///< For a family of names, it lists them for a message.
  format_family family;
  std::unique_ptr<file_format> (*make)(const file_job& job, const format_context& context);
  std::string_view suffixes{};       ///< That name it. Each ends in a space.
  std::string_view other_suffixes{}; ///< That suit it too.
  bool (*is_in_family)(std::string_view name) = nullptr;
};

constexpr std::array known_formats{
    known_format{"csv", format_family::tables, make_table, ".csv ", ".txt "},
    known_format{"tsv", format_family::tables, make_table, ".tsv ", ".txt "},
    known_format{"jsonl", format_family::documents, make_jsonl, ".jsonl .ndjson ", ".json .txt "},
    known_format{"lines", format_family::lines, make_lines, ".txt .log ",
                 ".csv .tsv .json .jsonl .ndjson "},
    known_format{"parquet", format_family::documents, make_parquet, ".parquet .pq "},
    known_format{"npy", format_family::records, make_npy, ".npy "},
    known_format{"a number type such as u64 or f32be, record:SIZE or gensort",
                 format_family::records, make_raw, "", "", is_raw_format},
};

const known_format* find_format(std::string_view name) {
  const auto* const found = std::ranges::find_if(known_formats, [&](const known_format& each) {
    return each.is_in_family != nullptr ? each.is_in_family(name) : each.name == name;
  });
  return found == known_formats.end() ? nullptr : found;
}

std::string_view format_of_suffix(const std::string& path) {
  const auto* const found = std::ranges::find_if(known_formats, [&](const known_format& each) {
    return is_among_suffixes(suffix_of_contents(path), each.suffixes);
  });
  return found == known_formats.end() ? "" : found->name;
}

/// For a job that names none. Throws if the cause is an input that cannot be read.
std::string why_no_format(const file_job& job) {
  std::string cause = "no format is given";
  for (const std::string& path : job.inputs) {
    const input_file input(system_calls::real(), path);
    const std::string_view own = format_of_suffix(path);
    const std::string_view first = format_of_suffix(job.inputs.front());
    if (own.empty()) return cause + ", and " + input.name() + " has no suffix that names one";
    if (own != first)
      return fmt::format("{}, and {} is named as {} but {} as {}", cause, quote(job.inputs.front()),
                         first, input.name(), own);
  }
  return cause;
}

std::unique_ptr<file_format> with_stages(std::unique_ptr<file_format> format, const file_job& job,
                                         const format_context& context) {
  if (job.group > std::max<std::size_t>(job.keys.size(), 1))
    throw usage_error(
        fmt::format("a group cannot have {} keys where there are {}", job.group, job.keys.size()),
        {{"group"}, {"key"}});
  if (job.shuffle) format = shuffled(std::move(format), context);
  else if (job.count) format = with_counts(std::move(format));
  format->rules = context.rules;
  return format;
}

} // namespace

std::string format_name(const file_job& job) {
  if (!job.format.empty() || job.inputs.empty()) return to_lower(job.format);
  const std::string_view first = format_of_suffix(job.inputs.front());
  const auto names_it = [&](const std::string& path) { return format_of_suffix(path) == first; };
  return std::string(std::ranges::all_of(job.inputs, names_it) ? first : "");
}

std::unique_ptr<file_format> make_format(const file_job& job, const format_context& context) {
  const std::string name = format_name(job);
  if (const known_format* const found = find_format(name)) {
    refuse_other_settings(job, found->family);
    if (!job.as_is && context.rules == rule_set::current)
      refuse_misleading_names(job, name,
                              std::string(found->suffixes) + std::string(found->other_suffixes));
    return with_stages(found->make(job, context), job, context);
  }
  std::string names;
  for (const known_format& each : known_formats)
    names += (names.empty() ? "" : ", ") + std::string(each.name);
  throw usage_error((name.empty() ? why_no_format(job) : "unknown format " + quote(name)) +
                        "; use " + names,
                    {{"format"}});
}

std::unique_ptr<file_format> make_format(const file_job& job, const typed_records& records,
                                         bool guesses_keys, const format_context& context) {
  if (!job.format.empty() || !job.keys.empty()) {
    throw usage_error("files of a C++ type are ordered by their comparator; leave the job's format "
                      "and keys empty",
                      {{"format"}, {"key"}});
  }
  refuse_other_settings(job, format_family::records);
  return with_stages(make_typed_format(import_order(records.order, guesses_keys), records.names),
                     job, context);
}

} // namespace squaresort::detail
