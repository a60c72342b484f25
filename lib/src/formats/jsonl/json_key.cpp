#include "formats/jsonl/json_key.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <charconv>

namespace squaresort::detail {
namespace {

std::string unescape_pointer_step(std::string_view text, const std::string& key) {
  std::string name;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view pair = text.substr(at, 2);
    if (text[at] == '~' && pair != "~0" && pair != "~1")
      throw usage_error("in the JSON Pointer " + quote(key) + ", write ~ as ~0 and / as ~1",
                        {{"key"}});
    name += text[at] != '~' ? text[at] : text[++at] == '0' ? '~' : '/';
  }
  return name;
}

std::optional<std::size_t> index_in(std::string_view name) {
  std::size_t index = 0;
  std::from_chars(name.begin(), name.end(), index);
  return std::to_string(index) == name ? std::optional(index) : std::nullopt;
}

} // namespace

json_key::json_key(std::string spelt, key_options chosen)
    : path(std::move(spelt)), options(chosen), may_join_steps(!path.starts_with('/')) {
  const bool is_pointer = path.starts_with('/');
  for (const std::string_view each :
       is_pointer ? split(std::string_view(path).substr(1), '/') : split(path, '.')) {
    if (each.empty() && !is_pointer)
      throw usage_error(
          "the key " + quote(path) +
              " has an empty step; write a path as in user.id, or a JSON Pointer as in /user/id",
          {{"key"}});
    steps.push_back(
        {is_pointer ? unescape_pointer_step(each, path) : std::string(each), index_in(each)});
  }
}

} // namespace squaresort::detail
