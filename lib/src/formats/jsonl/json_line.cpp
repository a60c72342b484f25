#include "formats/jsonl/json_line.hpp"

#include "formats/cells/cell_key.hpp"
#include "formats/jsonl/json_text.hpp"

#include <fmt/format.h>
#include <simdjson.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace squaresort::detail {
namespace {

namespace dom = simdjson::dom;

/// As a key would name it: with dots where that is plain, and otherwise as a JSON Pointer.
std::string path_of(const std::vector<std::string_view>& steps) {
  const bool is_plain =
      !steps.front().starts_with('/') && std::ranges::none_of(steps, [](std::string_view each) {
        return each.empty() || each.find('.') != std::string_view::npos;
      });
  std::string path;
  for (const std::string_view step : steps) {
    if (!is_plain || !path.empty()) path += is_plain ? '.' : '/';
    for (const char c : step.substr(0, 100))
      path += is_plain || (c != '~' && c != '/') ? std::string{c} : c == '~' ? "~0" : "~1";
  }
  return path;
}

void add_paths_of(dom::element value, std::vector<std::string_view>& steps,
                  std::vector<std::string>& known, std::size_t most) {
  const auto enter = [&](std::string_view step, dom::element child) {
    steps.push_back(step);
    if (known.size() < most) add_paths_of(child, steps, known, most);
    steps.pop_back();
  };
  dom::object members;
  dom::element first;
  if (value.get(members) == simdjson::SUCCESS) {
    for (const dom::key_value_pair each : members) enter(each.key, each.value);
  } else if (value.at(0).get(first) == simdjson::SUCCESS) {
    enter("0", first);
  } else if (!steps.empty() && std::ranges::count(known, path_of(steps)) == 0) {
    known.push_back(path_of(steps));
  }
}

} // namespace

struct json_line::state {
  /// Takes a step down, and notes which child that is. False if there is none.
  [[gnu::always_inline]] bool enter(dom::element& value, const json_key::step& step) {
    std::optional<std::size_t> chosen;
    if (dom::object members; value.get(members) == simdjson::SUCCESS) {
      std::size_t index = 0;
      const std::string_view name = step.name;
      for (auto each = members.begin(), end = members.end(); each != end; ++each, ++index) {
        if (!each.key_equals(name)) continue;
        chosen = index;
        value = each.value();
      }
    } else if (step.index && value.at(*step.index).get(value) == simdjson::SUCCESS) {
      chosen = step.index;
    }
    if (chosen) children.push_back(*chosen);
    return chosen.has_value();
  }

  /// The same for a member whose name is the loose one in any spelling.
  bool enter_loosely(dom::element& value, const json_key::step& step) {
    dom::object members;
    if (value.get(members) != simdjson::SUCCESS) return enter(value, step);
    if (enter(value, step)) return true;
    std::optional<std::string_view> spelling;
    for (const dom::key_value_pair each : members) {
      if (loose_name(each.key) != step.loose) continue;
      if (spelling.value_or(each.key) != each.key)
        throw bad_cell(fmt::format("fits both {} and {}; spell it as one of them",
                                   excerpt(*spelling), excerpt(each.key)),
                       {{"key"}});
      spelling = each.key;
    }
    return spelling && enter(value, {std::string(*spelling), std::nullopt, {}});
  }

  /// Takes the key's steps from `first` on. Each is tried alone, and then with those that follow it
  /// as one name.
  bool descend(dom::element& value, const json_key& key, std::size_t first, bool loosely) {
    if (first == key.steps.size()) return true;
    const json_key::step* step = &key.steps[first];
    json_key::step joined{};
    for (std::size_t next = first + 1;; ++next) {
      if (dom::element child = value; loosely ? enter_loosely(child, *step) : enter(child, *step)) {
        if (descend(child, key, next, loosely)) {
          value = child;
          return true;
        }
        children.pop_back();
      }
      if (next == key.steps.size() || !key.may_join_steps) return false;
      joined = {step->name + '.' + key.steps[next].name, std::nullopt,
                loosely ? step->loose + '.' + key.steps[next].loose : ""};
      step = &joined;
    }
  }

  std::optional<dom::element> follow(const json_key& key, bool loosely) {
    children.clear();
    dom::element value = root;
    auto step = key.steps.begin();
    while (!loosely && step != key.steps.end() && enter(value, *step)) ++step;
    if (step == key.steps.end()) return value;
    if (!loosely && key.steps.size() == 1) return std::nullopt;
    children.clear();
    value = root;
    return descend(value, key, 0, loosely) ? std::optional(value) : std::nullopt;
  }

  /// From the value that was last followed on, as it is written.
  [[nodiscard]] std::string_view written() const {
    std::string_view text = line;
    for (const std::size_t child : children) text = nth_value(text, child);
    return text;
  }

  template <class Integer> std::string_view as_text(Integer value) {
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
  }

  dom::parser parser;
  dom::element root;
  std::string_view line;
  std::string copy;
  std::string built; ///< The text of a value that is in no other place.
  bool is_tamed = false;
  std::vector<std::size_t> children;
  std::array<char, 24> digits{};
};

json_line::json_line() : state_(std::make_unique<state>()) {
  if (state_->parser.allocate(4096, max_json_depth + 1) != simdjson::SUCCESS)
    throw std::bad_alloc();
}

json_line::~json_line() = default;

const char* json_line::parse(std::string_view line, std::size_t readable_bytes) {
  state& own = *state_;
  own.line = line;
  const auto parse_at = [&](const char* text) {
    return own.parser.parse(text, line.size(), false).get(own.root);
  };
  const auto padded_copy = [&] {
    return own.copy.assign(line).append(simdjson::SIMDJSON_PADDING, ' ').data();
  };
  simdjson::error_code fault =
      parse_at(readable_bytes >= simdjson::SIMDJSON_PADDING ? line.data() : padded_copy());
  own.is_tamed = fault != simdjson::SUCCESS;
  if (own.is_tamed) {
    tame_json({padded_copy(), line.size()});
    fault = parse_at(own.copy.data());
  }
  switch (fault) {
  case simdjson::SUCCESS:
    return nullptr;
  case simdjson::MEMALLOC:
    throw std::bad_alloc();
  case simdjson::DEPTH_ERROR:
    return "it is nested more than 1000 deep";
  case simdjson::UTF8_ERROR:
    return "it is not UTF-8";
  case simdjson::UNCLOSED_STRING:
    return "a string is not closed";
  case simdjson::UNESCAPED_CHARS:
    return "a string has a control character that is not escaped";
  case simdjson::STRING_ERROR:
    return "a string has a wrong escape";
  case simdjson::NUMBER_ERROR:
    return "a number is malformed";
  default:
    return "it is cut short, or has something out of place";
  }
}

json_scalar json_line::find(const json_key& key) {
  if (key.is_loose && has(key))
    throw bad_cell("is spelt exactly so here, but in another case in earlier lines; write a JSON "
                   "Pointer, as in /id, for the one spelling that is meant",
                   {{"key"}});
  const std::optional<dom::element> value = state_->follow(key, key.is_loose);
  if (!value) return {};
  switch (value->type()) {
  case dom::element_type::NULL_VALUE:
    return {json_scalar::null};
  case dom::element_type::STRING: {
    const std::string_view text = value->get_string().value_unsafe();
    if (!state_->is_tamed || !key.tells_halves_apart) return {json_scalar::string, text};
    return {json_scalar::string, state_->built.assign(text) += lone_surrogates(state_->written())};
  }
  case dom::element_type::BOOL:
    return {json_scalar::boolean, value->get_bool().value_unsafe() ? "true" : "false"};
  case dom::element_type::INT64:
    return {json_scalar::number, state_->as_text(value->get_int64().value_unsafe())};
  case dom::element_type::UINT64:
    return {json_scalar::number, state_->as_text(value->get_uint64().value_unsafe())};
  case dom::element_type::DOUBLE: {
    const std::string_view text = number_at(state_->written()); // The double has been rounded.
    return {text == "NaN" ? json_scalar::null : json_scalar::number, text};
  }
  default:
    return {json_scalar::container, without_white_space(state_->written(), state_->built)};
  }
}

bool json_line::has(const json_key& key, bool loosely) {
  return state_->follow(key, loosely).has_value();
}

bool json_line::is_object() const { return state_->root.is_object(); }

void json_line::add_paths(std::vector<std::string>& known, std::size_t most) const {
  std::vector<std::string_view> steps;
  add_paths_of(state_->root, steps, known, most);
}

} // namespace squaresort::detail
