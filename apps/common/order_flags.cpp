#include "common/order_flags.hpp"

#include <array>

#include "support/text.hpp"

namespace squaresort::cli {
namespace {

using namespace detail;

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

std::optional<char> field_separator(const arguments& given) {
  const std::optional<std::string> text = given.one("field-separator");
  if (!text) return std::nullopt;
  if (*text == "\\0") return '\0';
  if (text->size() == 1) return text->front();
  throw usage_error("the field separator is one byte, and " + quote(*text) +
                    " is not; for a tab write -t $'\\t'");
}

} // namespace

flag_set& add_format_flag(flag_set& flags) {
  return flags.value("format", "F",
                     "u8 u16 u32 u64 i8 i16 i32 i64 f32 f64 (add 'be' for big-endian), "
                     "record:SIZE, gensort or lines");
}

flag_set order_flags() {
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
      .flag("as-is", "take the input's bytes as the format says, whatever they look like")
      .value("sort", "WORD", nullptr);
  for (const char* names : missing_switches) flags.flag(names, nullptr);
  for (const char* names : missing_values) flags.value(names, "", nullptr);
  return flags;
}

file_job job_from_order_flags(const arguments& given) {
  for (const char* names : missing_switches) refuse_missing(given, names);
  for (const char* names : missing_values) refuse_missing(given, names);
  const std::string kind = given.one("sort").value_or("");
  if (!kind.empty() && kind != "numeric" && kind != "general-numeric")
    throw usage_error("GNU sort's --sort=" + kind + " is not supported");
  return {.format = to_lower(given.required(
              "format", "u64, f32, record:SIZE, gensort, lines or another that --help lists")),
          .keys = given.all("key"),
          .reverse = given.has("reverse"),
          .stable = given.has("stable"),
          .unique = given.has("unique"),
          .field_separator = field_separator(given),
          .numeric_sort = given.has("numeric-sort") || kind == "numeric",
          .general_numeric_sort = given.has("general-numeric-sort") || kind == "general-numeric",
          .ignore_leading_blanks = given.has("ignore-leading-blanks"),
          .ignore_case = given.has("ignore-case"),
          .zero_terminated = given.has("zero-terminated"),
          .header = given.count("header", 0),
          .as_is = given.has("as-is")};
}

} // namespace squaresort::cli
