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

std::optional<char> decimal_mark(const arguments& given) {
  const std::optional<std::string> text = given.one("decimal");
  if (text && text->size() != 1)
    throw usage_error("the decimal mark is '.' or ',', not " + quote(*text), {{"decimal"}});
  return text ? std::optional(text->front()) : std::nullopt;
}

} // namespace

flag_set& add_format_flag(flag_set& flags) {
  return flags.value("format", "F",
                     "csv, tsv or npy, which the files' suffixes can say; lines; u8 u16 u32 u64 i8 "
                     "i16 i32 i64 f32 f64 (add 'be' for big-endian); record:SIZE; or gensort");
}

flag_set& add_output_compression_flag(flag_set& flags) {
  return flags.value("output-compression", "CODEC",
                     "auto (by the output's suffix; the default), none, gzip, zstd, xz, bzip2 or "
                     "lz4; :LEVEL may follow");
}

flag_set order_flags() {
  flag_set flags("Format and order");
  add_format_flag(flags)
      .value("key,k", "KEY",
             "tables: COLUMN[:TYPE][:desc], where TYPE is text, nocase, natural, num or date; npy: "
             "FIELD[:desc] or COLUMN[:desc]; records: OFFSET:TYPE[:desc], where TYPE is a number "
             "type or bytesN; lines: FIELD[.CHAR][bfgnr][,FIELD[.CHAR][bfgnr]]; repeatable")
      .flag("reverse,r", "descending order")
      .flag("stable,s", "equal keys keep their input order")
      .flag("unique,u", "only the first record of each key")
      .value("field-separator,t", "CHAR",
             "tables: the separator; lines: fields end at CHAR, not at blanks")
      .flag("no-header", "tables: the first row is data")
      .value("decimal", "CHAR", "tables: the decimal mark, . or ,")
      .value("date-format", "FORMAT", "tables: how dates are written, as in %d/%m/%Y")
      .flag("numeric-sort,n", "lines: compare as decimal numbers")
      .flag("general-numeric-sort,g", "lines: compare as floating-point numbers")
      .flag("ignore-leading-blanks,b", "lines: skip blanks at the start of a key")
      .flag("ignore-case,f", "lines: fold lower case to upper")
      .flag("zero-terminated,z", "lines: end with NUL, not newline")
      .value("header", "N", "lines: keep the first N on top; tables: the header is on line N")
      .value("header-prefix", "TEXT",
             "lines and tables: keep the leading lines that start with TEXT on top")
      .value("input-compression", "CODEC", "auto (the default), none, gzip, zstd, xz, bzip2 or lz4")
      .flag("as-is", "take the input's bytes as the format says, whatever they look like")
      .value("sort", "WORD", nullptr);
  add_output_compression_flag(flags);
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
  return {.format = to_lower(given.one("format").value_or("")),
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
          .as_is = given.has("as-is"),
          .header_prefix = given.one("header-prefix").value_or(""),
          .no_header = given.has("no-header"),
          .decimal = decimal_mark(given),
          .date_format = given.one("date-format").value_or(""),
          .input_compression = given.one("input-compression").value_or("auto"),
          .output_compression = given.one("output-compression").value_or("auto")};
}

} // namespace squaresort::cli
