#include "formats/table/table_format.hpp"

#include "formats/order_description.hpp"
#include "formats/table/row_converter.hpp"
#include "formats/table/table_start.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"
#include "records/lines/keyed_order.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

class table_format final : public file_format {
public:
  explicit table_format(const file_job& job) : job_(job), is_tsv_(format_name(job) == "tsv") {
    refuse_other_settings(job, format_family::tables);
    if (job.decimal.value_or('.') != '.' && job.decimal != ',')
      throw usage_error("the decimal mark is '.' or ',', not " + quote({&*job.decimal, 1}),
                        {{"decimal"}});
    if (std::string_view("\"\r\n").find(job.field_separator.value_or(',')) != std::string::npos)
      throw usage_error("a quote or a line end cannot be the separator", {{"field-separator"}});
    for (const std::string& text : job.keys) keys_.emplace_back(text, std::string(comment_mark()));
    order = checking_order = make_keyed_order();
    writer = std::make_shared<keyed_row_writer>();
    line_end = '\n';
    is_always_stable = true;
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text, const read_limits& limits,
                                                      const std::stop_token& stop) override {
    const input_file& input = text.origin();
    preamble found;
    found.encoding = open_text(text, '\n', *review, limits, stop);
    if (has_mark(text, stop)) found.mark = byte_order_mark;
    text.skip(found.mark.size(), stop);
    table_start start(text, job_, hints(), limits, stop);
    const std::shared_ptr<const table_schema> schema = join(start, peek_rows(text, stop), input);
    review->note_header(input, std::string_view(start.header).substr(0, start.title_bytes),
                        start.rules.line_end);

    auto rows = std::make_unique<keyed_row_reader>(
        std::move(text),
        make_row_converter(schema, start.rules, start.line_end, limits.max_record_bytes), limits,
        start.num_lines);
    found.header = std::move(start.header);
    rows->start = std::move(found);
    rows->header_lines = start.num_lines;
    return rows;
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return fmt::format("row {}{}", index + 1, header_lines > 0 ? " below the header" : "");
  }

  [[nodiscard]] std::string assumptions() const override {
    std::string marks;
    for (std::size_t key = 0; schema_ && key < keys_.size(); ++key)
      marks += schema_->marks[key].used();
    return marks;
  }

  void assume(std::string_view marks) override {
    for (std::size_t key = 0; key < marks.size(); ++key) {
      if (marks[key] == 0) continue;
      schema_->marks.at(key).suggest(marks[key]);
      if (schema_->marks[key].used() == marks[key]) continue;
      throw usage_error(schema_->names.describe(schema_->keys[key].column) +
                            " has numbers with each of the decimal marks '.' and ','; say which "
                            "is right",
                        {{"decimal"}});
    }
  }

private:
  [[nodiscard]] std::string_view comment_mark() const {
    return job_.header_prefix.empty() ? std::string_view("#") : job_.header_prefix;
  }

  bool has_mark(byte_reader& text, const std::stop_token& stop) const {
    if (job_.as_is || !text.peek(page_bytes, stop).starts_with(byte_order_mark)) return false;
    return !review->is_checked(text.origin()) || review->expected.has_mark.value_or(true);
  }

  [[nodiscard]] outline_hints hints() const {
    using enum outline_hints::header_place;
    outline_hints given{.separator = job_.field_separator,
                        .usual_separator = is_tsv_ ? std::optional('\t') : std::nullopt,
                        .quotes_may_be_bytes = is_tsv_,
                        .header = job_.no_header    ? nowhere
                                  : job_.header > 0 ? first_row
                                                    : below_any_titles,
                        .comment_mark = comment_mark(),
                        .comments_are_stated = !job_.header_prefix.empty(),
                        .keys = keys_};
    const std::lock_guard lock(mutex_);
    if (schema_) {
      given.separator = first_rules_.separator;
      given.quotes_may_be_bytes = is_tsv_ || (!job_.field_separator && given.separator == '\t');
      given.is_undivided = first_rules_.separator == first_rules_.line_end;
    }
    return given;
  }

  /// The first input with any rows makes the schema, and the others must fit it.
  std::shared_ptr<const table_schema> join(table_start& start, const table_sample& rows,
                                           const input_file& input) {
    const std::lock_guard lock(mutex_);
    if (start.rules.num_columns == 0 && rows.is_whole &&
        rows.text.find_first_not_of("\r\n") == std::string::npos) {
      auto blank = std::make_shared<table_schema>();
      blank->line_end = start.line_end;
      return blank;
    }
    if (!schema_) make_schema(start, input);
    else require_same_header(start.names, input);
    if (job_.no_header)
      start.rules.num_columns = std::max(start.rules.num_columns, first_rules_.num_columns);
    if (examined_.insert(input.path).second) examine(start, rows, input);
    return schema_;
  }

  void make_schema(const table_start& start, const input_file& input) {
    auto schema = std::make_shared<table_schema>();
    schema->names = start.names;
    for (const key_request& each : keys_) {
      if (start.names_are_doubtful && each.needs_name()) {
        throw usage_error(fmt::format("the rows of {} have one cell more than its header, so {} "
                                      "could be either of two columns; give the column's number",
                                      input.name, quote(each.column())),
                          {{"key"}});
      }
      // Without a whole first row, there is a fault that the converter will name.
      column_key& key = schema->keys.emplace_back(each.resolve(
          start.names, start.rules.num_columns == 0 ? max_columns : start.rules.num_columns,
          input.name));
      key.descending = key.descending != job_.reverse;
      schema->marks.emplace_back();
      if (job_.decimal) schema->marks.back().suggest(*job_.decimal);
    }
    if (!job_.date_format.empty() &&
        std::ranges::count(schema->keys, cell_type::date, &column_key::type) == 0) {
      review->warn(
          {"a date format is given, but no key is sorted as a date; write COLUMN:date", {{"key"}}});
    }
    schema->all_descending = job_.reverse;
    schema->date_format = job_.date_format;
    schema->line_end = start.line_end;
    schema_ = std::move(schema);
    first_rules_ = start.rules;
    first_name_ = input.name;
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
                      input.name, first_name_, column + 1, shown(names), shown(first)),
          {{"no-header"}});
    }
  }

  /// What the first rows say about the keys.
  void examine(const table_start& start, const table_sample& rows, const input_file& input) {
    if (start.titles_are_guessed) {
      review->warn({fmt::format("line {} of {} is taken for the header, and what is above it for a "
                                "title; if that is wrong, say on which line the header is",
                                start.num_lines, input.name),
                    {{"header"}}});
    }
    for (std::size_t index = 0; index < keys_.size(); ++index) {
      const column_key& key = schema_->keys[index];
      if (key.type == cell_type::num && !schema_->marks[index].settled()) {
        std::optional<char> mark = sniff_decimal_mark(rows, start.rules, key.column);
        if (!mark) mark = sniff_decimal_mark(rows, start.rules);
        if (mark) schema_->marks[index].suggest(*mark);
      }
      if (!key.states_type && input.name == first_name_ &&
          holds_only_numbers(rows, start.rules, key.column)) {
        const std::string name(schema_->names[key.column].empty() || !keys_[index].needs_name()
                                   ? keys_[index].column()
                                   : schema_->names[key.column]);
        review->warn({fmt::format("{} of {} starts with only numbers, but is sorted as text, where "
                                  "10 comes before 9; write {} to sort by value, or {} for text",
                                  schema_->names.describe(key.column), input.name,
                                  quote(name + ":num"), quote(name + ":text")),
                      {{"key"}}});
      }
    }
  }

  file_job job_;
  bool is_tsv_;
  std::vector<key_request> keys_;

  mutable std::mutex mutex_;
  std::shared_ptr<const table_schema> schema_;
  dialect first_rules_;
  std::string first_name_;
  std::set<std::string> examined_;
};

} // namespace

std::unique_ptr<file_format> make_table_format(const file_job& job) {
  return std::make_unique<table_format>(job);
}

} // namespace squaresort::detail
