#pragma once

#include "formats/cells/key_spelling.hpp"

#include <optional>

namespace squaresort::detail {

/// A key of JSON Lines, as in "user.id:num:desc" or "/a~1b/0".
struct json_key {
  struct step {
    std::string name;
    std::optional<std::size_t> index; ///< If it could also choose an element of an array.
  };

  /// Throws `usage_error`.
  explicit json_key(const std::string& given);

  std::string path;
  std::vector<step> steps;
  key_options options;
};

} // namespace squaresort::detail
