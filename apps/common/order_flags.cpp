#include "common/order_flags.hpp"

#include "support/sizes.hpp"
#include "support/text.hpp"

#include <array>

namespace squaresort::cli {
namespace {

using namespace detail;

struct line_order_flag {
  std::string_view word; ///< For `--sort`, or empty.
  const char* names;
  const char* help;
  bool file_job::* member;
};

constexpr std::array<line_order_flag, 8> line_orders{{
    {"numeric", "numeric-sort,n", "lines: compare as decimal numbers", &file_job::numeric_sort},
    {"general-numeric", "general-numeric-sort,g", "lines: compare as floating-point numbers",
     &file_job::general_numeric_sort},
    {"human-numeric", "human-numeric-sort,h", "lines: compare as sizes, such as 2K and 1G",
     &file_job::human_numeric_sort},
    {"month", "month-sort,M", "lines: compare as months, from JAN to DEC", &file_job::month_sort},
    {"version", "version-sort,V", "lines: compare as versions, so that chr2 is before chr10",
     &file_job::version_sort},
    {"random", "random-sort,R", "lines: shuffle the keys, as --seed or --random-source says",
     &file_job::random_sort},
    {"", "dictionary-order,d", "lines: compare only letters, digits and blanks",
     &file_job::dictionary_order},
    {"", "ignore-nonprinting,i", "lines: compare only printable ASCII",
     &file_job::ignore_nonprinting},
}};

/// One of GNU sort's options that we lack. It is parsed, so that it is refused by its name.
struct missing_flag {
  const char* names;
  bool takes_value;
  const char* remedy;
};

constexpr std::array<missing_flag, 6> missing_flags{{{"merge,m", false, "use 'squaresort merge'"},
                                                     {"check,C", false, "use 'squaresort check'"},
                                                     {"debug", false, "see --help"},
                                                     {"batch-size", true, "sqsort takes it"},
                                                     {"compress-program", true, "sqsort takes it"},
                                                     {"files0-from", true, "sqsort takes it"}}};

void refuse_missing(const arguments& given, const missing_flag& flag) {
  const auto parts = split(flag.names, ',');
  if (!given.has(parts.front())) return;
  const std::string letter = parts.size() > 1 ? "-" + std::string(parts.back()) + " / " : "";
  throw usage_error("GNU sort's " + letter + "--" + std::string(parts.front()) +
                    " is not supported; " + flag.remedy);
}

void choose_line_orders(const arguments& given, file_job& job) {
  for (const line_order_flag& each : line_orders)
    job.*each.member = given.has(split(each.names, ',').front());
  const std::optional<std::string> word = given.one("sort");
  if (!word) return;
  const auto* const named = std::ranges::find(line_orders, *word, &line_order_flag::word);
  if (named == line_orders.end())
    throw usage_error("--sort takes numeric, general-numeric, human-numeric, month, version or "
                      "random, not " +
                      quote(*word));
  job.*named->member = true;
}

std::optional<char> field_separator(const arguments& given) {
  const std::optional<std::string> text = given.one("field-separator");
  if (!text || *text == "blanks") return std::nullopt;
  if (*text == "\\0") return '\0';
  if (text->size() == 1) return text->front();
  throw usage_error("the field separator is one byte, and " + quote(*text) +
                    " is not; for a tab write -t $'\\t'");
}

void choose_dialect(const arguments& given, file_job& job) {
  job.null = given.all("null");
  job.quote = given.one("quote").value_or("");
  job.separated_by_blanks = given.one("field-separator") == "blanks";
  if (const std::optional<std::string> escape = given.one("escape")) {
    if (escape->size() != 1)
      throw usage_error("the escape is one byte, and " + quote(*escape) + " is not", {{"escape"}});
    job.escape = escape->front();
  }
  const std::vector<std::string> formats = given.all("date-format");
  if (std::ranges::adjacent_find(formats, std::not_equal_to()) != formats.end())
    job.date_formats = formats;
  else job.date_format = given.one("date-format").value_or("");
}

std::optional<char> decimal_mark(const arguments& given) {
  const std::optional<std::string> text = given.one("decimal");
  if (text && text->size() != 1)
    throw usage_error("the decimal mark is '.' or ',', not " + quote(*text), {{"decimal"}});
  return text ? std::optional(text->front()) : std::nullopt;
}

} // namespace

flag_set& add_format_flag(flag_set& flags) {
  return flags.value(
      "format", "F",
      "csv, tsv, jsonl, lines, parquet or npy, which the files' suffixes can say; u8 u16 u32 u64 "
      "i8 i16 i32 i64 f32 f64 (add 'be' for big-endian); record:SIZE; or gensort");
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
             "tables: COLUMN[:TYPE][:desc][:nullsfirst], where TYPE is text, nocase, natural, num, "
             "date or collate, or else what the column's values are; jsonl: the same with a PATH "
             "such as user.id; npy: FIELD[:desc] or "
             "COLUMN[:desc]; records: OFFSET:TYPE[:desc], where TYPE is a number type or bytesN; "
             "lines: FIELD[.CHAR][,FIELD[.CHAR]], each with any of bdfghiMnRrV; repeatable")
      .flag("reverse,r", "descending order")
      .flag("stable,s", "equal keys keep their input order")
      .flag("unique,u", "only the first record of each key")
      .value("field-separator,t", "CHAR",
             "tables: the separator, or 'blanks' for any number of spaces and tabs; lines: fields "
             "end at "
             "CHAR, not at blanks")
      .flag("no-header", "tables: the first row is data")
      .value("decimal", "CHAR", "tables: the decimal mark, . or ,")
      .value("date-format", "FORMAT",
             "tables: how dates are written, as in %d/%m/%Y; once, or once for each date key")
      .value("null", "TEXT", "tables: one more spelling of a missing cell; repeatable")
      .value("quote", "CHAR|none", "tables: what quotes a cell")
      .value("escape", "CHAR", "tables: the character after CHAR is an ordinary byte");
  for (const line_order_flag& each : line_orders) flags.flag(each.names, each.help);
  flags.value("locale", "NAME", "lines, and keys of the type collate: order as in this locale")
      .value("random-source", "FILE", "lines: shuffle as GNU sort does with this file")
      .flag("ignore-leading-blanks,b", "lines: skip blanks at the start of a key")
      .flag("ignore-case,f", "lines: fold lower case to upper")
      .flag("zero-terminated,z", "lines: end with NUL, not newline")
      .value("header", "N", "lines: keep the first N on top; tables: the header ends on line N")
      .value("header-prefix", "TEXT",
             "lines and tables: keep the leading lines that start with TEXT on top")
      .value("input-compression", "CODEC", "auto (the default), none, gzip, zstd, xz, bzip2 or lz4")
      .flag("as-is", "take the input's bytes as the format says, whatever they look like")
      .flag("lenient", "go on at rows and headers that contradict the start of the input")
      .value("sort", "WORD", nullptr);
  add_output_compression_flag(flags);
  for (const missing_flag& each : missing_flags) {
    if (each.takes_value) flags.value(each.names, "", nullptr);
    else flags.flag(each.names, nullptr);
  }
  return flags;
}

file_job job_from_order_flags(const arguments& given) {
  for (const missing_flag& each : missing_flags) refuse_missing(given, each);
  file_job job{.format = to_lower(given.one("format").value_or("")),
               .keys = given.all("key"),
               .reverse = given.has("reverse"),
               .stable = given.has("stable"),
               .unique = given.has("unique"),
               .field_separator = field_separator(given),
               .ignore_leading_blanks = given.has("ignore-leading-blanks"),
               .ignore_case = given.has("ignore-case"),
               .zero_terminated = given.has("zero-terminated"),
               .header = given.count("header", 0),
               .as_is = given.has("as-is"),
               .header_prefix = given.one("header-prefix").value_or(""),
               .no_header = given.has("no-header"),
               .decimal = decimal_mark(given),
               .input_compression = given.one("input-compression").value_or("auto"),
               .output_compression = given.one("output-compression").value_or("auto"),
               .random_source = given.one("random-source").value_or(""),
               .locale = given.one("locale").value_or(""),
               .lenient = given.has("lenient")};
  choose_line_orders(given, job);
  choose_dialect(given, job);
  return job;
}

flag_set operation_flags() {
  flag_set flags("Operations");
  flags.value("limit", "N", "write only the first N records of the result")
      .value(
          "group", "N",
          "the first N keys make a group for --unique and --count, and no part begins within one")
      .flag("count", "as --unique, with the size of each group")
      .flag("shuffle", "a random order of the records, as --seed says")
      .value("part-size", "SIZE",
             "write parts of at most SIZE; {} in --output becomes 00000, 00001 and so on")
      .flag("overwrite", "remove the files that match that pattern, once the new parts are whole");
  return flags;
}

void choose_operations(const arguments& given, file_job& job) {
  if (given.has("limit")) job.limit = given.count("limit", 0);
  job.group = given.count("group", 0, 1);
  job.count = given.has("count");
  job.overwrite = given.has("overwrite");
  job.shuffle = given.has("shuffle");
  if (const std::optional<std::string> size = given.one("part-size")) {
    job.part_size = parse_size(*size);
    if (job.part_size == 0) throw usage_error("a part cannot be empty", {{"part-size"}});
  }
}

void name_files(const arguments& given, file_job& job) {
  job.inputs = given.inputs();
  job.outputs = given.outputs();
  job.stats = given.one("stats").value_or("");
  job.checkpoint = given.one("checkpoint").value_or("");
  choose_operations(given, job);
}

} // namespace squaresort::cli
