#include "common/arguments.hpp"

#include "common/process.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <boost/program_options/parsers.hpp>
#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <sstream>
#include <utility>

namespace squaresort::cli {
namespace po = boost::program_options;
using detail::quote;

flag_set& flag_set::flag(const char* names, const char* help) {
  all_.add_options()(names, "");
  if (help != nullptr) described_.add_options()(names, help);
  return *this;
}

flag_set& flag_set::value(const char* names, const char* value_name, const char* help) {
  all_.add_options()(names, po::value<std::string>());
  if (help != nullptr)
    described_.add_options()(names, po::value<std::string>()->value_name(value_name), help);
  return *this;
}

flag_set& flag_set::include(const flag_set& other) {
  all_.add(other.all_);
  described_.add(other.described_);
  return *this;
}

arguments::arguments(std::span<const std::string> words, flag_set flags)
    : flags_(std::move(flags)) {
  flags_.flag("help", "show this help");
  // Beside other words, -h is GNU sort's --human-numeric-sort.
  if (words.size() == 1 && words.front() == "-h") {
    parse({"--help"});
    return;
  }
  // Boost takes quadratic time, and much memory for each word. So it gets one flag at a time.
  for (auto next = words.begin(); next != words.end();) {
    if (*next == "--") {
      operands_.insert(operands_.end(), next + 1, words.end());
      return;
    }
    if (next->size() < 2 || !next->starts_with('-')) {
      operands_.push_back(*next++);
      continue;
    }
    const auto end = next + (wants_next_word(*next) && next + 1 != words.end() ? 2 : 1);
    parse({std::exchange(next, end), end});
  }
}

bool arguments::wants_next_word(const std::string& flag) const {
  const auto takes_value = [this](const std::string& name) {
    const po::option_description* const known = flags_.all_.find_nothrow(name, false);
    return known != nullptr && known->semantic()->max_tokens() > 0;
  };
  if (flag.starts_with("--")) return takes_value(flag.substr(2));
  return std::find_if(flag.begin() + 1, flag.end(),
                      [&](char letter) { return takes_value({'-', letter}); }) == flag.end() - 1;
}

void arguments::parse(const std::vector<std::string>& words) {
  constexpr int style =
      po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    const po::parsed_options parsed =
        po::command_line_parser(words).options(flags_.all_).style(style).run();
    for (const po::option& each : parsed.options)
      given_.push_back(
          {each.string_key, each.value.empty() ? "" : each.value.front(), operands_.size()});
  } catch (const po::unknown_option& unknown) {
    std::vector<std::string> known;
    for (const auto& each : flags_.described_.options()) known.push_back("--" + each->long_name());
    const std::string word = unknown.get_option_name();
    const std::string name = word.substr(0, word.find('='));
    const std::string hint = detail::suggestion(name, known);
    throw usage_error("unknown option " + quote(name) + (hint.empty() ? "; see --help" : hint));
  } catch (const po::error& failure) {
    throw usage_error(std::string(failure.what()) + "; see --help");
  }
}

bool arguments::print_help(std::string_view usage, std::string_view examples) const {
  if (!has("help")) return false;
  std::ostringstream text;
  text << usage << '\n' << flags_.described_ << "\nExamples:\n" << examples;
  print(text.str());
  return true;
}

std::vector<std::string> arguments::all(std::string_view name) const {
  std::vector<std::string> values;
  for (const given_flag& each : given_) {
    if (each.name == name) values.push_back(each.value);
  }
  return values;
}

std::vector<std::string> arguments::outputs() const {
  std::vector<std::string> paths = all("output");
  if (std::ranges::adjacent_find(paths, std::not_equal_to()) == paths.end())
    return {one("output").value_or("-")};
  if (std::ranges::count(paths, "") > 0) throw usage_error("--output is given an empty value");
  return paths;
}

std::optional<std::string> arguments::one(std::string_view name) const {
  const std::vector<std::string> values = all(name);
  if (values.empty()) return std::nullopt;
  if (values.front().empty())
    throw usage_error("--" + std::string(name) + " is given an empty value");
  for (const std::string& other : values) {
    if (other != values.front())
      throw usage_error("--" + std::string(name) + " is given twice, as " + quote(values.front()) +
                        " and " + quote(other));
  }
  return values.front();
}

std::string arguments::required(std::string_view name, std::string_view hint) const {
  if (auto value = one(name)) return *value;
  throw usage_error("--" + std::string(name) + " is required: " + std::string(hint));
}

std::uint64_t arguments::count(std::string_view name, std::uint64_t otherwise, std::uint64_t least,
                               std::uint64_t most) const {
  const std::optional<std::string> text = one(name);
  try {
    return text ? detail::parse_count(*text, least, most) : otherwise;
  } catch (const usage_error& cause) {
    throw usage_error("--" + std::string(name) + ": " + cause.what());
  }
}

std::vector<std::pair<std::string, std::size_t>>
arguments::operands_after(std::string_view flag) const {
  std::vector<std::pair<std::string, std::size_t>> found;
  for (auto each = given_.begin(); each != given_.end(); ++each) {
    const std::size_t at = each->operands_before;
    if (each->name == flag &&
        at < (each + 1 == given_.end() ? operands_.size() : each[1].operands_before))
      found.emplace_back(each->value, at);
  }
  return found;
}

void arguments::refuse_unrepeated_flag() const {
  const auto without_digits = [](std::string word) {
    std::erase_if(word, detail::is_digit);
    return word;
  };
  for (const std::string flag : {"output", "disk", "against"}) {
    for (const auto& [value, at] : operands_after(flag)) {
      const std::filesystem::path own = value;
      const auto is_alike = [&](const std::filesystem::path& word) {
        return without_digits(word) == without_digits(own) ||
               (word.filename() == own.filename() && word.has_parent_path() &&
                own.has_parent_path());
      };
      // If all operands follow the flag and are alike, they can only be the inputs.
      if (operands_[at] == value || !is_alike(operands_[at]) ||
          (at == 0 && std::ranges::all_of(operands_, is_alike)))
        continue;
      throw usage_error(fmt::format(
          "{0} would be taken as an input, though it looks like another value of --{1}; repeat "
          "that flag, as the shell does for --{1}=NAME{{0..3}}, or name all inputs before it",
          quote(operands_[at]), flag));
    }
  }
}

std::vector<std::string> arguments::inputs() const {
  for (const auto& [key, at] : operands_after("key")) {
    if (at == 0 || operands_[at] == "-" || ::access(operands_[at].c_str(), F_OK) == 0) continue;
    throw usage_error("cannot read " + quote(operands_[at]) +
                      ", since there is no such file; put a key that has spaces in quotes, and "
                      "repeat -k for each key");
  }
  std::vector<std::string> paths = operands();
  if (paths.empty()) paths.emplace_back("-");
  return paths;
}

} // namespace squaresort::cli
