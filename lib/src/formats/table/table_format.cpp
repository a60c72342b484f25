#include "formats/table/table_format.hpp"

#include "formats/table/count_column.hpp"
#include "formats/table/header_check.hpp"
#include "formats/table/row_converter.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// The job's quote, escape and blanks. Throws `usage_error` if two signs are the same.
dialect given_dialect(const table_settings& job) {
  dialect rules{.quotes = job.quote == 0 ? quoting::none : quoting::csv,
                .by_blanks = job.by_blanks};
  rules.escapes_controls = job.escape == '\\' && job.cells.rules == rule_set::current;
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
      : job_(std::move(settings)), given_(given_dialect(job_)),
        keys_(job_.order.keys, std::string(comment_mark()), job_.header.lines > 0,
              job_.cells.rules) {
    const std::vector<column_key> keys = keys_.by_position();
    order_ = std::make_shared<row_order>(std::vector<key_options>(keys.begin(), keys.end()),
                                         job_.order.group, job_.cells.locale, job_.cells.rules);
    if (!job_.cells.nulls.empty() && keys.empty() && !job_.order.is_unused && !is_old())
      throw usage_error("only a key can have missing values, and none is given",
                        {{"null"}, {"key"}});
  }

  [[nodiscard]] format_traits traits() const override {
    return {.line_end = '\n', .carries_keys = true, .is_always_stable = true, .can_count = true};
  }
  [[nodiscard]] const record_order& order() const override { return order_->records(); }
  [[nodiscard]] std::vector<setting> identity() const override { return order_->identity(); }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      const reading& how) override {
    preamble found = open(text, how);
    table_start start(text, job_, hints(), how);
    const std::shared_ptr<const table_schema> schema = join(start, text, how);
    const table_sample sample = peek_rows(text, how.stop);
    const std::string_view header = start.header;
    if (!job_.header.prefix.empty())
      how.review.note_header(text.origin(), header.substr(0, start.title_bytes),
                             start.rules.line_end, how);
    if (!how.review.takes_bytes_as_they_are()) refuse_sequences(text, job_.header.prefix);

    // Sorting may have put the short rows of a table without a header first.
    const bool knows_its_width = !job_.no_header || !how.should_be_sorted || sample.is_whole;
    table_input own{start.rules,
                    {sample,
                     start.rules,
                     {job_.checks_rows(), depends_on_columns(*schema) && knows_its_width,
                      start.quoting_is_guessed, header.substr(start.title_bytes)}},
                    start.line_end,
                    start.quoting_is_guessed && job_.checks_rows() &&
                        !(sample.is_whole && how.num_inputs == 1),
                    job_.no_header ? 0 : start.num_lines,
                    text.position()};
    // A shuffle keeps them, so that its rows stay aligned with those of another file.
    own.audit.drops_empty_cells = !is_old() && !job_.order.is_unused;
    found.header = job_.order.counts ? header_with_count(start, text.origin()) : start.header;
    auto rows = std::make_unique<keyed_row_reader>(
        std::move(text), make_row_converter(schema, std::move(own), how.limits.max_record_bytes),
        how.limits, start.num_lines);
    rows->start = std::move(found);
    rows->header_lines = start.num_lines;
    return rows;
  }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return restore_keyed_rows(records, room);
  }

  void append_counted(std::string_view row, std::uint64_t count, std::string& out) const override {
    counts().append(row, count, out);
  }

  [[nodiscard]] std::string key_text(std::string_view record) const override {
    std::string room;
    const std::string_view row = restore(record, room);
    if (keys_.empty()) return std::string(without_line_end(row, first_rules_.line_end));
    std::vector<table_cell> cells(schema_->columns.size());
    row_scanner scanner(row, first_rules_);
    cell_picker(schema_->columns).pick(scanner, cells);
    std::vector<std::string> texts;
    texts.reserve(cells.size());
    for (std::string value; const table_cell& each : cells)
      texts.emplace_back(each.value(first_rules_, value));
    return fmt::to_string(fmt::join(texts, std::string{counts().separator}));
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return fmt::format("row {}{}", index + 1, header_lines > 0 ? " below the header" : "");
  }

  void conclude(const row_totals& of_all) const override {
    if (!schema_) refuse_empty_input();
    if (!schema_ || !schema_->infers_types) return;
    const auto mostly_numbers =
        std::ranges::find_if(of_all.key_tallies, [](std::int64_t balance) { return balance > 0; });
    if (mostly_numbers == of_all.key_tallies.end()) return;
    const auto key = static_cast<std::size_t>(mostly_numbers - of_all.key_tallies.begin());
    throw usage_error(
        fmt::format(
            "{} of {} starts as text or with missing values, but most of its values are "
            "numbers or dates; give the key a type, and name any spelling of a missing value",
            schema_->names.describe(schema_->columns[key]), first_name_),
        {schema_->retyped(key, "text"), schema_->retyped(key, "num"), {"null"}});
  }
  [[nodiscard]] bool has_unproven_types() const override {
    return schema_ && schema_->has_unproven_types;
  }

  [[nodiscard]] std::string learnt() const override {
    return schema_ ? learnt_by(schema_->keys) + schema_->quote_style.learnt() : "";
  }
  void learn(std::string_view others) override {
    if (!schema_) return;
    const std::string_view style = teach(schema_->keys, others, [this](std::size_t key) {
      return schema_->names.describe(schema_->columns[key]);
    });
    if (!style.empty() && !schema_->quote_style.learn(style.front()))
      throw usage_error("some keys are in quotes, but other cells have quotes as ordinary bytes; "
                        "say whether quotes count",
                        {{"quote", "none"}, {"quote", "'\"'"}});
  }

private:
  [[nodiscard]] bool is_old() const { return job_.cells.rules < rule_set::current; }

  /// Decodes a table, and takes off its byte-order mark.
  static preamble open(byte_reader& text, const reading& how) {
    preamble found;
    found.encoding = open_text(text, '\n', how);
    if (has_mark(text, how)) found.mark = byte_order_mark;
    text.skip(found.mark.size(), how.stop);
    return found;
  }

  /// As from a program that has failed before it wrote anything.
  void refuse_empty_input() const {
    if (is_old()) return;
    if (keys_.need_names(max_columns))
      throw usage_error("the input is empty, so it has no column " +
                            quote(keys_.first_name(max_columns)),
                        {{"key"}});
    if (job_.header.lines > 0 && !job_.no_header)
      throw usage_error("the input is empty, so it has no header", {{"header"}});
  }

  [[nodiscard]] std::string header_with_count(const table_start& start,
                                              const input_file& input) const {
    for (std::size_t column = 0; column < start.names.size() && !is_old(); ++column) {
      if (start.names[column] == "count")
        throw usage_error(input.name() + " has a column 'count' already; rename it", {{"count"}});
    }
    return counts().header(start);
  }

  [[nodiscard]] bool is_undivided() const {
    return first_rules_.separator == first_rules_.line_end;
  }
  [[nodiscard]] count_column counts() const { return {first_rules_, job_.is_tsv ? '\t' : ','}; }

  /// Whether a row with a cell too many would get a wrong key or count.
  [[nodiscard]] bool depends_on_columns(const table_schema& schema) const {
    const auto may_slip = [this](std::size_t column) { return column > 0 || !job_.no_header; };
    return job_.order.counts || std::ranges::any_of(schema.columns, may_slip);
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

  /// For the first input.
  [[nodiscard]] outline_hints job_hints() const {
    using enum outline_hints::header_place;
    return {.separator = job_.separator,
            .usual_separator = job_.is_tsv ? std::optional('\t') : std::nullopt,
            .quotes_may_be_bytes = job_.is_tsv,
            .given = given_,
            .quoting_is_given = job_.quote.has_value(),
            .rule_version = job_.cells.rules,
            .header = job_.no_header          ? nowhere
                      : job_.header.lines > 0 ? first_row
                                              : below_any_titles,
            .comment_mark = comment_mark(),
            .comments_are_stated = !job_.header.prefix.empty(),
            .keys = &keys_};
  }

  /// The others have its separator.
  [[nodiscard]] outline_hints later_hints() const {
    outline_hints given = job_hints();
    given.separator = first_rules_.separator;
    given.quotes_may_be_bytes = job_.is_tsv || (!job_.separator && given.separator == '\t');
    given.is_undivided = is_undivided();
    return given;
  }

  [[nodiscard]] outline_hints hints() const {
    const std::lock_guard lock(mutex_);
    return schema_ ? later_hints() : job_hints();
  }

  /// The first input with any rows makes the schema, and the others must fit it.
  std::shared_ptr<const table_schema> join(table_start& start, byte_reader& text,
                                           const reading& how) {
    const std::lock_guard lock(mutex_);
    const input_file& input = text.origin();
    const table_sample rows = peek_rows(text, how.stop);
    if (start.rules.num_columns == 0 && rows.is_whole &&
        rows.text.find_first_not_of("\r\n") == std::string::npos) {
      if (!schema_ && how.num_inputs == 1) refuse_empty_input();
      auto blank = std::make_shared<table_schema>();
      blank->line_end = start.line_end;
      return blank;
    }
    // Its checkpoint vouches for an earlier release's inputs, which its result may have replaced.
    if (schema_ && !is_old()) require_same_header(start, input.name(), schema_->names, first_name_);
    if (schema_ && job_.checks_rows()) refuse_dropped_row(start, input, first_titles_);
    if (how.is_first_look && !is_old()) check_header(start, rows, input, how);
    if (!schema_) make_schema(start, text, how);
    else if (how.is_first_look) schema_->note_marks(rows, start.rules);
    if (job_.no_header)
      start.rules.num_columns = std::max(start.rules.num_columns, first_rules_.num_columns);
    return schema_;
  }

  void check_header(const table_start& start, const table_sample& rows, const input_file& input,
                    const reading& how) {
    // A key that is in no header has a better error to come.
    if (header_is_settled_ || (!start.header_is_known && keys_.need_names(start.rules.num_columns)))
      return;
    header_is_settled_ = require_evident_header(start, rows, keys_, input);
    // Any row may have sorted first.
    if (job_.checks_rows() && !job_.no_header && job_.header.lines == 0 && !how.should_be_sorted)
      refuse_second_header_row(start, rows, input);
  }

  void make_schema(const table_start& start, byte_reader& text, const reading& how) {
    first_rules_ = start.rules;
    first_name_ = text.origin().name();
    first_titles_ = start.header.substr(0, start.title_bytes);
    auto schema = std::make_shared<table_schema>();
    schema->names = start.names;
    schema->order = order_;
    schema->has_no_keys = job_.order.is_unused;
    schema->all_descending = job_.order.reverse;
    schema->line_end = start.line_end;
    const auto open_other = [&](byte_reader& other) {
      open(other, how);
      return table_start(other, job_, later_hints(), how).rules;
    };
    schema->find_keys(job_, keys_, start, text, open_other, how);
    schema_ = std::move(schema);
  }

  table_settings job_;
  dialect given_;
  key_requests keys_;
  std::shared_ptr<const row_order> order_;

  mutable std::mutex mutex_;
  std::shared_ptr<table_schema> schema_;
  dialect first_rules_;
  std::string first_name_;
  std::string first_titles_;
  bool header_is_settled_ = false;
};

} // namespace

std::unique_ptr<file_format> make_table_format(table_settings settings) {
  return std::make_unique<table_format>(std::move(settings));
}

} // namespace squaresort::detail
