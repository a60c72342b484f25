#include "common/arguments.hpp"

#include "common/process.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <boost/program_options/parsers.hpp>
#include <fmt/format.h>
#include <unistd.h>

#include <sstream>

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
  std::vector<std::string> spelt_out(words.begin(), words.end());
  // Beside other words, -h is GNU sort's --human-numeric-sort.
  if (words.size() == 1 && words.front() == "-h") spelt_out.front() = "--help";
  constexpr int style =
      po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    const po::parsed_options parsed =
        po::command_line_parser(spelt_out).options(flags_.all_).style(style).run();
    for (const po::option& each : parsed.options)
      given_.emplace_back(each.string_key, each.value.empty() ? "" : each.value.front());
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
  for (const auto& [key, value] : given_) {
    if (key == name) values.push_back(value);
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

std::optional<std::pair<std::string, std::string>>
arguments::operand_after(std::string_view flag) const {
  const auto is_operand = [](const auto& word) { return word.first.empty(); };
  const auto found = std::adjacent_find(
      std::ranges::find_if(given_, is_operand), given_.end(),
      [&](const auto& word, const auto& next) { return word.first == flag && is_operand(next); });
  if (found == given_.end()) return std::nullopt;
  return std::pair(found->second, found[1].second);
}

void arguments::warn_of_unrepeated_flag() const {
  const auto without_digits = [](std::string word) {
    std::erase_if(word, detail::is_digit);
    return word;
  };
  for (const std::string flag : {"output", "disk", "against"}) {
    const auto words = operand_after(flag);
    if (has("quiet") || !words || words->first == words->second ||
        without_digits(words->first) != without_digits(words->second))
      continue;
    print_error(
        fmt::format("squaresort: warning: {0} is taken as an input; if it belongs to --{1}, "
                    "repeat that flag, as the shell does for --{1}=NAME{{0..3}}\n",
                    quote(words->second), flag));
  }
}

std::vector<std::string> arguments::inputs() const {
  if (const auto words = operand_after("key");
      words && words->second != "-" && ::access(words->second.c_str(), F_OK) != 0) {
    throw usage_error("cannot read " + quote(words->second) +
                      ", since there is no such file; put a key that has spaces in quotes, and "
                      "repeat -k for each key");
  }
  std::vector<std::string> paths = operands();
  if (paths.empty()) paths.emplace_back("-");
  return paths;
}

} // namespace squaresort::cli
