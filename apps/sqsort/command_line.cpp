#include "sqsort/command_line.hpp"

#include <getopt.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <utility>

namespace squaresort::gnu {
namespace {

enum long_only : int {
  operand_word = 1,
  check_option = 256,
  compress_option,
  debug_option,
  list_option,
  batch_option,
  source_option,
  sort_option,
  parallel_option,
  help_option,
  version_option
};

constexpr const char* short_options = "-:bcCdfghik:mMno:rRsS:t:T:uVy:z";
constexpr std::array<option, 31> long_options{{
    {"batch-size", required_argument, nullptr, batch_option},
    {"buffer-size", required_argument, nullptr, 'S'},
    {"check", optional_argument, nullptr, check_option},
    {"compress-program", required_argument, nullptr, compress_option},
    {"debug", no_argument, nullptr, debug_option},
    {"dictionary-order", no_argument, nullptr, 'd'},
    {"field-separator", required_argument, nullptr, 't'},
    {"files0-from", required_argument, nullptr, list_option},
    {"general-numeric-sort", no_argument, nullptr, 'g'},
    {"help", no_argument, nullptr, help_option},
    {"human-numeric-sort", no_argument, nullptr, 'h'},
    {"ignore-case", no_argument, nullptr, 'f'},
    {"ignore-leading-blanks", no_argument, nullptr, 'b'},
    {"ignore-nonprinting", no_argument, nullptr, 'i'},
    {"key", required_argument, nullptr, 'k'},
    {"merge", no_argument, nullptr, 'm'},
    {"month-sort", no_argument, nullptr, 'M'},
    {"numeric-sort", no_argument, nullptr, 'n'},
    {"output", required_argument, nullptr, 'o'},
    {"parallel", required_argument, nullptr, parallel_option},
    {"random-sort", no_argument, nullptr, 'R'},
    {"random-source", required_argument, nullptr, source_option},
    {"reverse", no_argument, nullptr, 'r'},
    {"sort", required_argument, nullptr, sort_option},
    {"stable", no_argument, nullptr, 's'},
    {"temporary-directory", required_argument, nullptr, 'T'},
    {"unique", no_argument, nullptr, 'u'},
    {"version", no_argument, nullptr, version_option},
    {"version-sort", no_argument, nullptr, 'V'},
    {"zero-terminated", no_argument, nullptr, 'z'},
    {},
}};

constexpr std::array<std::pair<char, bool file_job::*>, 14> switches{{
    {'b', &file_job::ignore_leading_blanks},
    {'d', &file_job::dictionary_order},
    {'f', &file_job::ignore_case},
    {'g', &file_job::general_numeric_sort},
    {'h', &file_job::human_numeric_sort},
    {'i', &file_job::ignore_nonprinting},
    {'M', &file_job::month_sort},
    {'n', &file_job::numeric_sort},
    {'r', &file_job::reverse},
    {'R', &file_job::random_sort},
    {'s', &file_job::stable},
    {'u', &file_job::unique},
    {'V', &file_job::version_sort},
    {'z', &file_job::zero_terminated},
}};

[[noreturn]] void refuse_value(std::string_view option, std::string_view text, const char* rule) {
  throw usage_error("invalid " + std::string(option) + " argument '" + std::string(text) +
                    "': " + rule);
}

/// The letter of the choice that `word` is, or is the start of.
char choose(std::string_view option, std::string_view word,
            std::initializer_list<std::pair<std::string_view, char>> choices) {
  std::string letters;
  std::string names;
  for (const auto& [name, letter] : choices) {
    if (name.starts_with(word) && !letters.ends_with(letter)) letters += letter;
    names += (names.empty() ? "" : ", ") + std::string(name);
  }
  if (letters.size() == 1) return letters.front();
  throw bad_choice("invalid argument '" + std::string(word) + "' for '" + std::string(option) +
                   "'; choose from " + names);
}

/// Takes a number off the front of `text`, as `strtoumax` would. Too large a one is the greatest.
std::optional<std::uint64_t> take_number(std::string_view& text) {
  std::string_view rest = text.substr(std::min(text.find_first_not_of(" \t\n\v\f\r"), text.size()));
  if (rest.starts_with('+')) rest.remove_prefix(1);
  std::uint64_t value = UINT64_MAX;
  const char* const end = std::from_chars(rest.begin(), rest.end(), value).ptr;
  if (end == rest.begin()) return std::nullopt;
  text = {end, rest.end()};
  return value;
}

std::uint64_t parse_count(std::string_view option, std::string_view text, std::uint64_t least) {
  std::string_view rest = text;
  const std::optional<std::uint64_t> value = take_number(rest);
  if (!value || !rest.empty()) refuse_value(option, text, "it is no whole number");
  if (*value < least) refuse_value(option, text, "it is too small");
  return *value;
}

std::uint64_t parse_buffer_size(std::string_view text) {
  std::string_view unit = text;
  const std::optional<std::uint64_t> number = take_number(unit);
  const char letter = unit.empty() ? 'K' : unit.front();
  const std::size_t power = std::min(std::string_view("bKMGTPEZYRQ").find(letter),
                                     std::string_view("bkmgt").find(letter));
  const bool is_share = letter == '%';
  if (unit.size() > 1 || (!is_share && power == std::string_view::npos) ||
      (!number && (unit.empty() || is_share || power == 0)))
    refuse_value("-S", text, "give a number, and one of % b K M G T P E or nothing for K");
  auto size = static_cast<long double>(number.value_or(1));
  if (is_share) size *= static_cast<long double>(physical_memory()) / 100;
  for (std::size_t i = 0; !is_share && i < power; ++i) size *= 1024;
  if (size >= static_cast<long double>(UINT64_MAX)) refuse_value("-S", text, "it is too large");
  return static_cast<std::uint64_t>(size);
}

/// One end of a key in the old form: FIELD[.CHAR][LETTERS], counted from 0.
struct old_position {
  std::uint64_t field = 0;
  std::uint64_t character = 0;
  std::string letters;

  static std::optional<old_position> parse(std::string_view text) {
    const std::optional<std::uint64_t> field = take_number(text);
    std::optional<std::uint64_t> character = 0;
    if (text.starts_with('.')) character = take_number(text = text.substr(1));
    if (!field || !character || text.find_first_not_of("bdfghiMnRrV") != std::string_view::npos)
      return std::nullopt;
    constexpr std::uint64_t beyond_any_line = UINT64_MAX / 2;
    return old_position{std::min(*field, beyond_any_line), std::min(*character, beyond_any_line),
                        std::string(text)};
  }

  [[nodiscard]] std::string as_start() const {
    return std::to_string(field + 1) + "." + std::to_string(character + 1) + letters;
  }
  /// The key ends before this position.
  [[nodiscard]] std::string as_end() const {
    return std::to_string(character == 0 && field > 0 ? field : field + 1) + "." +
           std::to_string(character) + letters;
  }
};

/// Only the 2001 edition of POSIX takes "+1" for a file's name.
bool standard_allows_old_keys() {
  const char* const chosen = std::getenv("_POSIX2_VERSION");
  const long edition = chosen != nullptr ? std::strtol(chosen, nullptr, 10) : 0;
  return edition < 200112 || edition >= 200809;
}

class parser {
public:
  explicit parser(std::span<const std::string> words) : words_(words.begin(), words.end()) {
    words_.emplace(words_.begin());
    for (std::string& word : words_) pointers_.push_back(word.data());
    pointers_.push_back(nullptr);
    optind = 0;
  }

  command parse() {
    while (!options_have_ended() && result_.what == command::action::sort) {
      const int found = ::getopt_long(static_cast<int>(words_.size()), pointers_.data(),
                                      short_options, long_options.data(), nullptr);
      if (found == -1) break;
      take(found, optarg != nullptr ? optarg : "");
    }
    if (result_.what != command::action::sort) return result_;
    result_.job.inputs.insert(result_.job.inputs.end(), words_.begin() + optind, words_.end());
    finish();
    return result_;
  }

private:
  [[nodiscard]] std::string_view next_word() const {
    return optind < std::ssize(words_) ? std::string_view(words_[optind]) : "";
  }

  /// Under POSIXLY_CORRECT the first operand ends them, and only "-o FILE" may still follow.
  bool options_have_ended() {
    if (!is_strict_ || result_.job.inputs.empty()) return false;
    for (; optind < std::ssize(words_); result_.job.inputs.push_back(words_[optind++])) {
      const bool has_value = next_word().size() > 2 || optind + 1 < std::ssize(words_);
      if (allows_old_keys_ && check_ == 0 && next_word().starts_with("-o") && has_value)
        return false;
    }
    return true;
  }

  void take(int found, const std::string& value) {
    switch (found) {
    case operand_word:
      return take_operand(value);
    case 'k':
      return result_.job.keys.push_back(value);
    case 'T':
      return result_.temporary_folders.push_back(value);
    case 't':
      return take_separator(value);
    case 'o':
      return set_once(output_, value, "output files");
    case source_option:
      return set_once(random_source_, value, "random sources");
    case compress_option:
      return set_once(compress_program_, value, "compress programs");
    case batch_option:
      return check_batch_size(value);
    case 'c':
    case 'C':
      if (std::exchange(check_, found) == (found == 'c' ? 'C' : 'c'))
        throw usage_error("options '-cC' are incompatible");
      return;
    case check_option:
      return take(optarg == nullptr
                      ? 'c'
                      : choose("--check", value,
                               {{"quiet", 'C'}, {"silent", 'C'}, {"diagnose-first", 'c'}}),
                  "");
    case sort_option:
      return take(choose("--sort", value,
                         {{"general-numeric", 'g'},
                          {"human-numeric", 'h'},
                          {"month", 'M'},
                          {"numeric", 'n'},
                          {"random", 'R'},
                          {"version", 'V'}}),
                  "");
    case 'm':
      merges_ = true;
      return;
    case 'S':
      result_.buffer_bytes = std::max(result_.buffer_bytes.value_or(0), parse_buffer_size(value));
      return;
    case 'y': // It has no effect, and its value may be left out.
      if (optarg == pointers_[optind - 1] &&
          value.find_first_not_of("0123456789") != std::string::npos)
        --optind;
      return;
    case list_option:
      result_.file_list = value;
      return;
    case parallel_option:
      result_.threads =
          static_cast<unsigned>(std::min<std::uint64_t>(parse_count("--parallel", value, 1), 1024));
      return;
    case help_option:
      result_.what = command::action::help;
      return;
    case version_option:
      result_.what = command::action::version;
      return;
    case debug_option:
      result_.debugs = true;
      return;
    case ':':
      throw usage_error("option '" + words_[optind - 1] + "' requires an argument");
    default:
      return take_switch(found);
    }
  }

  void take_switch(int letter) {
    const auto* const found =
        std::ranges::find_if(switches, [&](const auto& each) { return each.first == letter; });
    if (found != switches.end()) {
      result_.job.*found->second = true;
      return;
    }
    const bool is_long =
        optopt == 0 || optopt >= check_option || words_[optind - 1].starts_with("--");
    throw usage_error("unknown, ambiguous or misused option '" +
                      (is_long ? words_[optind - 1] : std::string{'-', static_cast<char>(optopt)}) +
                      "'; see --help");
  }

  /// "+POS [-POS]" is a key in the old form.
  void take_operand(const std::string& word) {
    const std::string_view next = next_word();
    const bool has_end = next.size() > 1 && next[0] == '-' && next[1] >= '0' && next[1] <= '9';
    std::optional<old_position> start;
    if (word.starts_with('+')) {
      allows_old_keys_ = allows_old_keys_ || (has_end && !is_strict_);
      if (allows_old_keys_) start = old_position::parse(word.substr(1));
    }
    if (!start) return result_.job.inputs.push_back(word);
    result_.old_keys.push_back(result_.job.keys.size());
    std::string& key = result_.job.keys.emplace_back(start->as_start());
    if (!has_end) return;
    const std::optional<old_position> end = old_position::parse(next.substr(1));
    if (!end) throw usage_error("invalid field specification '" + std::string(next) + "'");
    key += "," + end->as_end();
    ++optind;
  }

  void take_separator(const std::string& text) {
    if (text.size() != 1 && text != "\\0") refuse_value("-t", text, "the separator is one byte");
    const char byte = text.size() == 1 ? text.front() : '\0';
    if (std::exchange(result_.job.field_separator, byte).value_or(byte) != byte)
      throw usage_error("incompatible tabs: -t is given two separators");
  }

  static void set_once(std::optional<std::string>& place, const std::string& value,
                       const char* kind) {
    if (std::exchange(place, value).value_or(value) != value)
      throw usage_error(std::string("multiple ") + kind + " specified");
  }

  static void check_batch_size(const std::string& text) {
    rlimit descriptors{};
    ::getrlimit(RLIMIT_NOFILE, &descriptors);
    if (parse_count("--batch-size", text, 2) > descriptors.rlim_cur - 3)
      refuse_value("--batch-size", text, "it is more than 'ulimit -n' allows");
  }

  void finish() {
    // Neither of these takes "-" for a standard stream, and nothing has an empty name.
    const auto as_path = [](const std::string& name) {
      return name == "-" ? "./-" : name.empty() ? "/dev/null/" : name;
    };
    if (output_) result_.job.outputs = {as_path(*output_)};
    if (random_source_) result_.job.random_source = as_path(*random_source_);
    if (result_.file_list && !result_.job.inputs.empty())
      throw usage_error("file operands cannot be combined with --files0-from");
    if (!result_.file_list && result_.job.inputs.empty()) result_.job.inputs = {"-"};
    if (check_ != 0 && output_) throw usage_error("options '-co' are incompatible");
    if (result_.debugs && (check_ != 0 || output_))
      throw usage_error("option '--debug' is incompatible with -c, -C and -o");
    using enum command::action;
    result_.what = check_ == 'c' ? check : check_ == 'C' ? check_quietly : merges_ ? merge : sort;
  }

  std::vector<std::string> words_;
  std::vector<char*> pointers_;
  const bool is_strict_ = std::getenv("POSIXLY_CORRECT") != nullptr;
  bool allows_old_keys_ = standard_allows_old_keys();
  command result_;
  int check_ = 0;
  bool merges_ = false;
  std::optional<std::string> output_;
  std::optional<std::string> random_source_;
  std::optional<std::string> compress_program_;
};

} // namespace

std::uint64_t physical_memory() {
  return static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
}

std::string disorder_message(const std::string& path, std::uint64_t number, std::string_view line) {
  return (program_invocation_short_name + (": " + path) + ':' + std::to_string(number) +
          ": disorder: ")
      .append(line);
}

command parse_command_line(std::span<const std::string> words) { return parser(words).parse(); }

} // namespace squaresort::gnu
