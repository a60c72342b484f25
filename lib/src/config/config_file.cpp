#include "config/config_file.hpp"

#include "config/config_text.hpp"
#include "config/disk_line.hpp"
#include "io/os/file.hpp"
#include "support/sizes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <boost/program_options/errors.hpp>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fcntl.h>
#include <fmt/format.h>

#include <map>
#include <sstream>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;
namespace po = boost::program_options;

constexpr std::size_t max_config_bytes = mib;

/// Splits a line into a known key and its value.
std::pair<std::string, std::string> parse_line(std::string_view line) {
  static const po::options_description known = [] {
    po::options_description keys;
    for (const std::string& key : config_keys())
      keys.add_options()(key.c_str(), po::value<std::string>());
    return keys;
  }();
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos || equals == 0)
    throw usage_error("expected 'key = value', found " + quote(line));

  std::string key = to_lower(trim(line.substr(0, equals)));
  std::ranges::replace_if(key, [](char c) { return c == '-' || c == ' '; }, '_');
  if (key == "flash") key = "disk"; // STXXL's word for a solid-state disk.
  // Boost would end the line at any '#', but comments are gone, so those left belong to the value.
  std::string clean = key + std::string(line.substr(equals));
  if (key.starts_with('['))
    throw usage_error("unknown key " + quote(key) + "; there are no sections");
  std::ranges::replace(clean, '#', '\r');
  std::istringstream stream(clean);
  try {
    const auto parsed = po::parse_config_file(stream, known).options.at(0);
    std::string value = parsed.value.at(0);
    std::ranges::replace(value, '\r', '#');
    if (value.empty()) throw usage_error(quote(key) + " has no value");
    return {parsed.string_key, value};
  } catch (const po::error&) {
    throw usage_error("unknown key " + quote(key) + suggestion(key, config_keys()));
  }
}

bool parse_switch(std::string_view word) {
  for (const std::string_view yes : {"yes", "true", "on", "1"}) {
    if (word == yes) return true;
  }
  for (const std::string_view no : {"no", "false", "off", "0"}) {
    if (word == no) return false;
  }
  throw usage_error(quote(word) + " is neither yes nor no");
}

} // namespace

const std::vector<std::string>& config_keys() {
  static const std::vector<std::string> keys{"memory",     "threads", "disk", "disk_type",
                                             "block_size", "shape",   "seed", "compress"};
  return keys;
}

void apply_setting(configuration& config, std::string_view key, std::string_view value) {
  options& settings = config.settings;
  const std::string word = to_lower(value);
  if (key == "memory") {
    const std::uint64_t usable = usable_memory();
    settings.memory = parse_size(value, usable, {min_user_memory, usable});
    if (settings.memory < min_user_memory)
      throw usage_error(quote(value) + " is too little memory; the smallest budget is 16MiB");
  } else if (key == "threads") {
    settings.threads = static_cast<unsigned>(parse_count(value, 1, max_threads));
  } else if (key == "block_size") {
    settings.block_size = parse_size(value, std::nullopt, {page_bytes, 64 * mib});
    if (settings.block_size == 0 || settings.block_size % page_bytes != 0 ||
        settings.block_size > gib) {
      throw usage_error("a block size is a multiple of 4KiB, up to 1GiB, and " + quote(value) +
                        " is not");
    }
  } else if (key == "shape") {
    if (word != "auto" && word != "fitted" && word != "square")
      throw usage_error("the shape is auto or square, not " + quote(value));
    settings.shape = word == "square" ? shape::square : shape::automatic;
  } else if (key == "seed") {
    settings.seed = parse_count(value);
  } else if (key == "compress") {
    settings.compress = parse_switch(word);
  } else {
    config.disk_type = parse_disk_type(word);
    if (config.disk_type == disk_type::automatic && word != "auto")
      throw usage_error("the disk type is ssd, hdd or auto, not " + quote(value));
  }
}

configuration parse_config(std::string_view bytes, const fs::path& path) {
  configuration config;
  std::map<std::string, std::size_t> first_lines;
  std::size_t number = 0;
  const auto place = [&] {
    return number == 0 ? path.native() : fmt::format("{}:{}", path.native(), number);
  };
  try {
    for (const std::string& text : config_lines(bytes)) {
      ++number;
      const std::string_view line = trim(without_comment(text));
      if (line.empty()) continue;
      const auto [key, value] = parse_line(line);
      if (key == "disk") {
        disk_line parsed = parse_disk_line(value, path.parent_path());
        if (to_lower(line).starts_with("flash")) parsed.spec.type = disk_type::ssd;
        if (!parsed.notice.empty()) config.notices.push_back(place() + ": " + parsed.notice);
        config.disks.push_back(std::move(parsed.spec));
      } else if (const auto [entry, is_new] = first_lines.emplace(key, number); is_new) {
        apply_setting(config, key, unquote(value));
      } else {
        throw usage_error(
            fmt::format("{} is set on line {} already; keep one", quote(key), entry->second));
      }
    }
  } catch (const usage_error& cause) {
    throw usage_error(place() + ": " + cause.what());
  }
  return config;
}

configuration read_config(const fs::path& path) {
  std::string bytes(max_config_bytes + 1, '\0');
  try {
    bytes.resize(
        file::open(system_calls::real(), path, O_RDONLY, "the config file " + quote(path.native()))
            .read(bytes, {}));
  } catch (const io_error& cause) {
    throw usage_error(cause.what());
  }
  if (bytes.size() > max_config_bytes)
    throw usage_error(quote(path.native()) + " is over 1 MiB, too large for a config file");
  return parse_config(bytes, path);
}

configuration find_config() {
  if (const auto named = path_from_environment("SQUARESORT_CONFIG")) return read_config(*named);
  std::vector<fs::path> places{"squaresort.conf"};
  if (const auto folder = path_from_environment("XDG_CONFIG_HOME"))
    places.push_back(*folder / "squaresort/squaresort.conf");
  else if (const auto home = path_from_environment("HOME"))
    places.push_back(*home / ".config/squaresort/squaresort.conf");
  for (const fs::path& place : places) {
    if (std::error_code ignored; fs::exists(place, ignored)) return read_config(place);
  }
  return {};
}

} // namespace squaresort::detail
