#pragma once

#include "formats/cells/key_spelling.hpp"

#include <optional>

namespace squaresort::detail {

/// A key of JSON Lines, as in "user.id:num:desc" or "/a~1b/0".
struct json_key {
  struct step {
    std::string name;
    std::optional<std::size_t> index; ///< If it could also choose an element of an array.
    std::string loose = loose_name(name);
  };

  /// Takes one of `key_readings`. Throws `usage_error`.
  json_key(std::string spelt, key_options chosen);

  std::string path;
  std::vector<step> steps;
  key_options options;
  /// Several steps may be one member's name, as in {"user.id":1}. A JSON Pointer is always exact.
  bool may_join_steps;
  /// Names are compared by `loose_name`, since no line has been seen to have them exactly.
  bool is_loose = false;
  /// Strings differ if their halves of surrogate pairs do, though each half counts as U+FFFD.
  bool tells_halves_apart = true;
};

} // namespace squaresort::detail
