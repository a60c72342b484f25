#include "formats/jsonl/json_schema.hpp"

#include "formats/cells/key_survey.hpp"
#include "formats/jsonl/json_line.hpp"
#include "formats/text/input_survey.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

constexpr std::size_t most_listed_paths = 20;
constexpr std::size_t lines_with_listed_paths = 20;

/// The ways in which one key could be meant, from the likeliest on, and the best that any line has.
class path_search {
public:
  path_search(const std::string& text, const json_key& plain) {
    ways_.push_back(plain);
    // A name may itself end like an option, as "dc:date" does.
    const auto readings = key_readings(text);
    for (auto each = readings.rbegin() + 1; each != readings.rend(); ++each) {
      json_key& longer = ways_.emplace_back(each->first, each->second);
      longer.options.descending ^= plain.options.descending != readings.back().second.descending;
    }
    if (plain.may_join_steps) ways_.emplace_back(plain).is_loose = true;
    best_ = ways_.size();
  }

  void look_at(json_line& line) {
    for (std::size_t way = 0; way < best_; ++way) {
      try {
        if (line.has(ways_[way], ways_[way].is_loose)) best_ = way;
      } catch (const bad_cell&) {
        best_ = way; // It has two spellings, which its converter will say.
      }
    }
  }
  [[nodiscard]] bool has_found() const { return best_ < ways_.size(); }
  [[nodiscard]] bool has_found_exactly() const { return best_ == 0; }
  [[nodiscard]] const json_key& best() const { return ways_[has_found() ? best_ : 0]; }

private:
  std::vector<json_key> ways_;
  std::size_t best_;
};

std::vector<key_options> options_of_keys(const std::vector<json_key>& keys) {
  std::vector<key_options> options(keys.size());
  std::ranges::transform(keys, options.begin(), &json_key::options);
  return options;
}

/// Returns whether it wants the next line too.
using line_visitor = std::function<bool(json_line&)>;

row_viewer line_viewer(const line_visitor& visit) {
  return [&visit](std::string_view text, bool ends_file) -> std::optional<std::size_t> {
    if (!ends_file) text = text.substr(0, text.rfind('\n') + 1);
    json_line parser;
    for (const std::string_view line : split(text, '\n')) {
      if (is_blank_json(line)) continue;
      if (parser.parse(line, static_cast<std::size_t>(text.end() - line.end())) != nullptr)
        return std::nullopt;
      try {
        if (!visit(parser)) break;
      } catch (const bad_cell&) {
        return std::nullopt;
      }
    }
    return text.size();
  };
}

} // namespace

json_schema::json_schema(order_settings chosen, cell_settings notation)
    : given(std::move(chosen)), cell_notation(std::move(notation)),
      number_styles(given.keys.size()) {
  cell_notation.decimal = cell_notation.decimal.value_or('.');
  for (const std::string& text : given.keys) {
    auto [path, options] = key_readings(text).back();
    options.descending = options.descending != given.reverse;
    json_key& key = keys.emplace_back(std::move(path), options);
    if (is_old()) key.may_join_steps = key.tells_halves_apart = false;
  }
  std::vector<key_options> options = options_of_keys(keys);
  std::size_t group = given.group;
  if (given.is_unique && !is_old()) {
    num_required_keys = group > 0 ? std::min(group, keys.size()) : keys.size();
    if (num_required_keys < keys.size()) {
      options.insert(options.begin() + static_cast<std::ptrdiff_t>(group++), key_options{});
      options.emplace_back();
    }
  }
  order.emplace(options, group, cell_notation.locale, cell_notation.rules);
}

void json_schema::survey(byte_reader& text, const std::function<void(byte_reader&)>& open,
                         const reading& how) {
  const auto run = [&](const line_visitor& visit, const std::function<bool(bool)>& wants_more) {
    const auto open_other = [&](byte_reader& other) {
      open(other);
      return line_viewer(visit);
    };
    return input_survey{open_other, wants_more}.run(text, line_viewer(visit), how);
  };

  was_seen.assign(keys.size(), true);
  if (!keys.empty() && !is_old()) {
    std::vector<path_search> searches;
    searches.reserve(keys.size());
    for (const json_key& key : keys) searches.emplace_back(given.keys[searches.size()], key);
    std::uint64_t num_lines = 0;
    const bool has_seen_all = run(
        [&](json_line& line) {
          for (path_search& each : searches) each.look_at(line);
          if (++num_lines <= lines_with_listed_paths) line.add_paths(paths, most_listed_paths);
          return !std::ranges::all_of(searches, &path_search::has_found_exactly);
        },
        [&](bool has_seen_little) {
          return std::ranges::any_of(searches, [&](const path_search& each) {
            return !each.has_found() ||
                   (each.best().is_loose && (has_seen_little || cell_notation.surveys_all_rows));
          });
        });
    for (std::size_t key = 0; key < keys.size(); ++key) {
      if (has_seen_all && !searches[key].has_found()) throw unknown_path(key);
      keys[key] = searches[key].best();
      was_seen[key] = searches[key].has_found();
    }
  }

  key_survey values(options_of_keys(keys), cell_notation, false);
  const auto add_values = [&](json_line& line) {
    for (std::size_t key = 0; key < keys.size(); ++key) {
      if (values.is_open(key)) values.add(key, line.find(keys[key]).text);
    }
    return true;
  };
  if (values.wants_more(true))
    run(add_values, [&](bool has_seen_little) { return values.wants_more(has_seen_little); });
  cells = values.make_keys();
}

usage_error json_schema::unknown_path(std::size_t key) const {
  const std::string& path = keys[key].path;
  const std::size_t colon = path.rfind(':');
  if (colon != std::string::npos && std::ranges::count(paths, path.substr(0, colon)) > 0)
    return unknown_type(given.keys[key], path.substr(colon + 1));
  std::string listed;
  for (const std::string& each : paths)
    listed += (listed.empty() ? "; they have " : ", ") + quote(each);
  const std::string advice = advice_on_key(path);
  return usage_error(fmt::format("no line of the input has the path {}{}{}{}", quote(path), listed,
                                 paths.size() < most_listed_paths ? "" : ", ...",
                                 advice.empty() ? suggestion(path, paths) : advice),
                     {{"key"}});
}

} // namespace squaresort::detail
