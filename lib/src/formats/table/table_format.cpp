#include "formats/table/table_format.hpp"

#include "formats/table/first_rows.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace squaresort::detail {
namespace {

/// The job's quote, escape and blanks. Throws `usage_error` if two signs are the same.
dialect given_dialect(const table_settings& job) {
  dialect rules{.quotes = job.quote == 0 ? quoting::none : quoting::csv,
                .by_blanks = job.by_blanks};
  if (job.quote.value_or(0) != 0) rules.quote = *job.quote;
  if (job.escape != rules.quote || job.quote == 0)
    rules.escape = job.escape.value_or(0); // A doubled quote needs no escape.
  std::string taken = job.quote == 0 ? "\r\n" : std::string{'\r', '\n', rules.quote};
  if (job.separator && taken.find(*job.separator) != std::string::npos)
    throw usage_error("a quote or a line end cannot be the separator", {{"field-separator"}});
  taken = {'\r', '\n', ' ', '\t', job.separator.value_or(',')};
  if (taken.find(rules.quote) != std::string::npos && job.quote != 0)
    throw usage_error("a blank, a line end or the separator cannot be the quote", {{"quote"}});
  if (job.escape && (*job.escape == 0 || taken.find(*job.escape) != std::string::npos))
    throw usage_error("a blank, a line end or the separator cannot be the escape", {{"escape"}});
  return rules;
}

class table_format final : public file_format {
public:
  explicit table_format(table_settings settings)
      : job_(std::move(settings)), given_(given_dialect(job_)) {
    std::vector<key_options> options;
    options.reserve(job_.order.keys.size());
    for (const std::string& text : job_.order.keys)
      options.push_back(keys_.emplace_back(text, std::string(comment_mark())).options());
    order_ = std::make_shared<row_order>(options, job_.order.group, job_.cells.locale);
  }

  [[nodiscard]] format_traits traits() const override {
    return {.line_end = '\n', .carries_keys = true, .is_always_stable = true, .can_count = true};
  }
  [[nodiscard]] const record_order& order() const override { return order_->records(); }
  [[nodiscard]] std::vector<setting> identity() const override { return order_->identity(); }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      const reading& how) override {
    const input_file& input = text.origin();
    preamble found;
    found.encoding = open_text(text, '\n', how);
    if (has_mark(text, how)) found.mark = byte_order_mark;
    text.skip(found.mark.size(), how.stop);
    table_start start(text, job_, hints(), how);
    const table_sample sample = peek_rows(text, how.stop);
    const std::shared_ptr<const table_schema> schema = join(start, sample, input, how);
    const std::string_view header = start.header;
    how.review.note_header(input, header.substr(0, start.title_bytes), start.rules.line_end, how);
    const row_audit audit(
        sample, start.rules,
        {depends_on_columns(*schema), start.quoting_is_guessed, header.substr(start.title_bytes)});
    if (!how.review.takes_bytes_as_they_are()) refuse_sequences(text, job_.header.prefix);

    auto rows = std::make_unique<keyed_row_reader>(
        std::move(text),
        make_row_converter(schema, start.rules, audit, start.line_end, how.limits.max_record_bytes),
        how.limits, start.num_lines);
    found.header = std::move(start.header);
    if (job_.order.counts && found.header.size() > start.title_bytes) {
      for (std::size_t column = 0; column < start.names.size(); ++column) {
        if (start.names[column] == "count")
          how.review.warn(
              {input.name() + " has a column 'count' already, so the result has two of that name",
               {{"count"}}});
      }
      const std::string names = found.header.substr(start.title_bytes);
      // R has no cell for the rows' names in its header.
      append_cell(names,
                  start.has_row_names ? first_rules_.num_columns - 1 : first_rules_.num_columns,
                  "count", found.header.erase(start.title_bytes));
    }
    rows->start = std::move(found);
    rows->header_lines = start.num_lines;
    return rows;
  }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return restore_keyed_rows(records, room);
  }

  void append_counted(std::string_view row, std::uint64_t count, std::string& out) const override {
    append_cell(row, first_rules_.num_columns, std::to_string(count), out);
  }

  [[nodiscard]] std::string key_text(std::string_view record) const override {
    std::string room;
    const std::string_view row = restore(record, room);
    if (keys_.empty()) return std::string(without_line_end(row, first_rules_.line_end));
    std::vector<std::string> texts;
    for (const std::size_t column : schema_->columns) {
      row_scanner cells(row, first_rules_);
      cells.skip(column);
      table_cell key;
      std::string value;
      texts.emplace_back(cells.next(key) ? key.value(first_rules_, value) : "");
    }
    return fmt::to_string(fmt::join(texts, std::string{output_separator()}));
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return fmt::format("row {}{}", index + 1, header_lines > 0 ? " below the header" : "");
  }

  [[nodiscard]] std::string learnt() const override {
    return schema_ ? learnt_by(schema_->keys) : "";
  }
  void learn(std::string_view others) override {
    if (schema_)
      teach(schema_->keys, others,
            [this](std::size_t key) { return schema_->names.describe(schema_->columns[key]); });
  }

private:
  [[nodiscard]] bool is_undivided() const {
    return first_rules_.separator == first_rules_.line_end;
  }
  [[nodiscard]] char output_separator() const {
    return !is_undivided() ? first_rules_.separator : job_.is_tsv ? '\t' : ',';
  }

  /// Whether a row with a cell too many would get a wrong key or count.
  [[nodiscard]] bool depends_on_columns(const table_schema& schema) const {
    const auto may_slip = [this](std::size_t column) { return column > 0 || !job_.no_header; };
    return job_.order.counts || std::ranges::any_of(schema.columns, may_slip);
  }

  /// Appends a row with one more cell, after `num_columns`. It gets the cells that it lacks, and
  /// loses empty ones beyond those.
  void append_cell(std::string_view row, std::size_t num_columns, std::string_view cell,
                   std::string& out) const {
    std::string_view bare = without_line_end(row, first_rules_.line_end);
    const std::string_view line_end = row.substr(bare.size());
    row_scanner cells(row, first_rules_);
    cells.finish();
    std::size_t num_cells = cells.num_cells();
    for (; num_cells > num_columns && bare.ends_with(first_rules_.separator) &&
           !first_rules_.is_escaped(bare, bare.size() - 1);
         --num_cells)
      bare.remove_suffix(1);
    if (is_undivided() && bare.find(output_separator()) != std::string_view::npos &&
        !first_rules_.is_well_quoted(bare)) {
      std::ostringstream quoted;
      quoted << std::quoted(bare, first_rules_.quote, first_rules_.quote);
      out += quoted.str();
    } else {
      out += bare;
    }
    out.append(num_columns - std::min(num_columns, num_cells) + 1, output_separator());
    out.append(cell).append(line_end);
  }

  [[nodiscard]] std::string_view comment_mark() const {
    return job_.header.prefix.empty() ? std::string_view("#") : job_.header.prefix;
  }

  static bool has_mark(byte_reader& text, const reading& how) {
    if (how.review.takes_bytes_as_they_are() ||
        !text.peek(page_bytes, how.stop).starts_with(byte_order_mark))
      return false;
    return !how.should_be_sorted || how.review.expected.has_mark.value_or(true);
  }

  [[nodiscard]] outline_hints hints() const {
    using enum outline_hints::header_place;
    outline_hints given{.separator = job_.separator,
                        .usual_separator = job_.is_tsv ? std::optional('\t') : std::nullopt,
                        .quotes_may_be_bytes = job_.is_tsv,
                        .given = given_,
                        .quoting_is_given = job_.quote.has_value(),
                        .has_old_rules = job_.cells.has_old_rules,
                        .header = job_.no_header          ? nowhere
                                  : job_.header.lines > 0 ? first_row
                                                          : below_any_titles,
                        .comment_mark = comment_mark(),
                        .comments_are_stated = !job_.header.prefix.empty(),
                        .keys = keys_};
    const std::lock_guard lock(mutex_);
    if (schema_) {
      given.separator = first_rules_.separator;
      given.quotes_may_be_bytes = job_.is_tsv || (!job_.separator && given.separator == '\t');
      given.is_undivided = is_undivided();
    }
    return given;
  }

  /// The first input with any rows makes the schema, and the others must fit it.
  std::shared_ptr<const table_schema> join(table_start& start, const table_sample& rows,
                                           const input_file& input, const reading& how) {
    const std::lock_guard lock(mutex_);
    if (start.rules.num_columns == 0 && rows.is_whole &&
        rows.text.find_first_not_of("\r\n") == std::string::npos) {
      auto blank = std::make_shared<table_schema>();
      blank->line_end = start.line_end;
      return blank;
    }
    const bool is_first = !schema_;
    if (is_first) make_schema(start, input);
    else require_same_header(start.names, input);
    if (job_.no_header)
      start.rules.num_columns = std::max(start.rules.num_columns, first_rules_.num_columns);
    if (!how.is_first_look) return schema_;
    const first_rows first{start, rows, input, how.review};
    first.suggest_notation(*schema_, is_first);
    if (is_first) first.question_keys(*schema_, keys_, job_);
    first.question_quotes(quote_readings_);
    return schema_;
  }

  void make_schema(const table_start& start, const input_file& input) {
    auto schema = std::make_shared<table_schema>();
    schema->names = start.names;
    std::vector<key_options> options;
    for (const key_request& each : keys_) {
      if (start.names_are_doubtful && each.needs_name()) {
        throw usage_error(fmt::format("the rows of {} have one cell more than its header, so {} "
                                      "could be either of two columns; give the column's number",
                                      input.name(), quote(each.column())),
                          {{"key"}});
      }
      // Without a whole first row, there is a fault that the converter will name.
      column_key key = each.resolve(
          start.names, start.rules.num_columns == 0 ? max_columns : start.rules.num_columns,
          input.name());
      key.descending = key.descending != job_.order.reverse;
      schema->columns.push_back(key.column);
      options.push_back(key);
    }
    schema->keys = make_cell_keys(options, job_.cells);
    schema->order = order_;
    schema->has_no_keys = job_.order.is_unused;
    schema->all_descending = job_.order.reverse;
    schema->line_end = start.line_end;
    schema_ = std::move(schema);
    first_rules_ = start.rules;
    first_name_ = input.name();
  }

  void require_same_header(const column_names& names, const input_file& input) const {
    const column_names& first = schema_->names;
    for (std::size_t column = 0; column < std::max(names.size(), first.size()); ++column) {
      if (trim(names[column]) == trim(first[column])) continue;
      const auto shown = [&](const column_names& of) {
        return column < of.size() ? excerpt(of[column]) : "missing";
      };
      throw usage_error(
          fmt::format("{} has another header than {}: its column {} is {}, not {}; give all inputs "
                      "the same header and separator, or say that they have no header",
                      input.name(), first_name_, column + 1, shown(names), shown(first)),
          {{"no-header"}});
    }
  }

  table_settings job_;
  dialect given_;
  std::vector<key_request> keys_;
  std::shared_ptr<const row_order> order_;

  mutable std::mutex mutex_;
  std::shared_ptr<table_schema> schema_;
  dialect first_rules_;
  std::string first_name_;
  quote_readings quote_readings_;
};

} // namespace

std::unique_ptr<file_format> make_table_format(table_settings settings) {
  return std::make_unique<table_format>(std::move(settings));
}

} // namespace squaresort::detail
