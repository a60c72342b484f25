#include "common/data_format.hpp"

#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/detail/number_order.hpp>
#include <squaresort/error.hpp>

#include <array>

namespace squaresort::cli {
namespace {

using namespace detail;

constexpr std::array line_flags{"field-separator",
                                "numeric-sort",
                                "general-numeric-sort",
                                "ignore-leading-blanks",
                                "ignore-case",
                                "zero-terminated",
                                "header",
                                "sort"};

// GNU sort's options that we lack. They are parsed, so that each is refused by its name.
constexpr std::array missing_switches{"dictionary-order,d",
                                      "ignore-nonprinting,i",
                                      "month-sort,M",
                                      "human-numeric-sort,h",
                                      "random-sort,R",
                                      "version-sort,V",
                                      "merge,m",
                                      "check,C",
                                      "debug"};
constexpr std::array missing_values{"random-source", "batch-size", "compress-program",
                                    "files0-from"};

void refuse_missing(const arguments& given, std::string_view names) {
  const auto parts = split(names, ',');
  if (!given.has(parts.front())) return;
  const std::string letter = parts.size() > 1 ? "-" + std::string(parts.back()) + " / " : "";
  throw usage_error("GNU sort's " + letter + "--" + std::string(parts.front()) +
                    " is not supported; see --help");
}

std::size_t parse_record_size(std::string_view text) {
  const std::uint64_t size =
      !text.empty() && is_digit(text.back()) ? parse_count(text) : parse_size(text);
  if (size == 0 || size > mib)
    throw usage_error("a record has from 1 byte to 1MiB, not " + quote(text));
  return size;
}

} // namespace

flag_set& add_format_flag(flag_set& flags) {
  return flags.value("format", "F",
                     "u8 u16 u32 u64 i8 i16 i32 i64 f32 f64 (add 'be' for big-endian), "
                     "record:SIZE, gensort or lines");
}

flag_set data_format::flags() {
  flag_set flags("Format and order");
  add_format_flag(flags)
      .value("key,k", "KEY",
             "records: OFFSET:TYPE[:desc], where TYPE is a number type or bytesN; lines: "
             "FIELD[.CHAR][bfgnr][,FIELD[.CHAR][bfgnr]]; repeatable")
      .flag("reverse,r", "descending order")
      .flag("stable,s", "equal keys keep their input order")
      .flag("unique,u", "only the first record of each key")
      .value("field-separator,t", "CHAR", "lines: fields end at CHAR, not at blanks")
      .flag("numeric-sort,n", "lines: compare as decimal numbers")
      .flag("general-numeric-sort,g", "lines: compare as floating-point numbers")
      .flag("ignore-leading-blanks,b", "lines: skip blanks at the start of a key")
      .flag("ignore-case,f", "lines: fold lower case to upper")
      .flag("zero-terminated,z", "lines: end with NUL, not newline")
      .value("header", "N", "lines: keep the first N on top")
      .value("sort", "WORD", nullptr);
  for (const char* names : missing_switches) flags.flag(names, nullptr);
  for (const char* names : missing_values) flags.value(names, "", nullptr);
  return flags;
}

data_format data_format::from_words(const std::vector<std::string>& words) {
  return data_format(arguments(words, flags()));
}

data_format::data_format(const arguments& given)
    : stable(given.has("stable")), unique(given.has("unique")) {
  for (const char* names : missing_switches) refuse_missing(given, names);
  for (const char* names : missing_values) refuse_missing(given, names);
  name = to_lower(given.required(
      "format", "u64, f32, record:SIZE, gensort, lines or another that --help lists"));
  if (name == "lines") parse_lines(given);
  else parse_records(given);

  description = "--format " + name;
  const auto describe = [&](const char* flag) {
    for (const std::string& value : given.all(flag))
      description += std::string(" --") + flag + (value.empty() ? "" : " " + quote(value));
  };
  std::ranges::for_each(std::array{"key", "reverse", "stable", "unique"}, describe);
  std::ranges::for_each(line_flags, describe);
}

void data_format::parse_records(const arguments& given) {
  number = parse_number_type(name);
  key_field whole;
  if (number) {
    layout.fixed_bytes = number->num_bytes;
    whole = {0, number->num_bytes, number};
  } else if (name == "gensort") {
    layout.fixed_bytes = 100;
    whole = {0, 10};
  } else if (name.starts_with("record:")) {
    layout.fixed_bytes = whole.num_bytes = parse_record_size(std::string_view(name).substr(7));
  } else {
    throw usage_error("unknown format " + quote(name) +
                      "; use a number type such as u64 or f32be, record:SIZE, gensort or lines");
  }
  for (const char* flag : line_flags) {
    if (given.has(flag))
      throw usage_error(std::string("--") + flag + " applies only to --format lines");
  }

  for (const std::string& text : given.all("key"))
    fields.push_back(parse_key_field(text, layout.fixed_bytes));
  if (fields.empty()) fields.push_back(whole);
  else number.reset();
  for (key_field& field : fields) field.descending = field.descending != given.has("reverse");
}

void data_format::parse_lines(const arguments& given) {
  for (const std::string& text : given.all("key")) lines.keys.push_back(parse_line_key(text));
  const std::string kind = given.one("sort").value_or("");
  if (!kind.empty() && kind != "numeric" && kind != "general-numeric")
    throw usage_error("GNU sort's --sort=" + kind + " is not supported");
  const bool blanks = given.has("ignore-leading-blanks");
  lines.defaults = {blanks,
                    blanks,
                    given.has("ignore-case"),
                    given.has("numeric-sort") || kind == "numeric",
                    given.has("general-numeric-sort") || kind == "general-numeric",
                    given.has("reverse")};
  if (const auto separator = given.one("field-separator")) {
    if (separator->size() != 1 && *separator != "\\0") {
      throw usage_error("the field separator is one byte, and " + quote(*separator) +
                        " is not; for a tab write -t $'\\t'");
    }
    lines.separator = separator->size() == 1 ? separator->front() : '\0';
  }
  layout.terminator = lines.terminator = given.has("zero-terminated") ? '\0' : '\n';
  lines.last_resort = !stable && !unique;
  header_lines = given.count("header", 0);
  std::ignore = for_comparing(); // It refuses options that do not go together.
}

std::unique_ptr<record_order> data_format::for_comparing() const {
  return is_lines() ? make_line_order(lines) : make_field_order(layout.fixed_bytes, fields);
}

std::unique_ptr<record_order> data_format::for_sorting() const {
  // All NaNs are one key, but the number kernel would order them by their bits.
  const bool ties_show =
      number && number->kind == number_kind::floating_point && (stable || unique);
  return number && !ties_show ? make_number_order(*number, fields.front().descending)
                              : for_comparing();
}

} // namespace squaresort::cli
