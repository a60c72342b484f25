#pragma once

#include "formats/jsonl/json_key.hpp"

#include <memory>
#include <string_view>

namespace squaresort::detail {

inline constexpr std::size_t max_json_depth = 1000;

/// A value that a path has led to.
struct json_scalar {
  enum kind_type : std::uint8_t { absent, null, number, string, boolean, container };

  kind_type kind = absent; ///< NaN is a null.
  std::string_view text{}; ///< A string's has no escapes, and a container's no white space.
};

/// Parses one line after another. What it gives is valid until it is next used.
class json_line {
public:
  json_line();
  json_line(const json_line&) = delete;
  json_line& operator=(const json_line&) = delete;
  ~json_line();

  /// Returns why the line is no valid JSON; null if it is. `readable_bytes` follow it in memory.
  [[nodiscard]] const char* parse(std::string_view line, std::size_t readable_bytes = 0);

  /// Of members with the same name, the last counts. For a loose key, it throws `bad_cell` if the
  /// line has the path exactly, or in two spellings.
  [[nodiscard]] json_scalar find(const json_key& key);
  /// Whether it has that path, even if the value is null.
  [[nodiscard]] bool has(const json_key& key, bool loosely = false);
  [[nodiscard]] bool is_object() const;
  /// Adds its paths to those that are known, up to `most` in all.
  void add_paths(std::vector<std::string>& known, std::size_t most) const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace squaresort::detail
