#pragma once

#include "formats/convert/row_totals.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <charconv>
#include <ranges>

// Structs to JSON and back, from one list of their members.

namespace squaresort::detail {

using json_value = nlohmann::ordered_json;

/// Gives `visit(name, member)` each member of a struct that is stored. Specialise it for each.
template <class Struct> struct json_fields;

template <class T> json_value as_json(const T& value) {
  if constexpr (std::is_scalar_v<T>) {
    return value;
  } else if constexpr (std::is_same_v<T, std::string>) {
    // JSON has only Unicode, so other bytes become digits.
    json_value text = value;
    if (value.find('\0') == std::string::npos &&
        text.dump(-1, ' ', false, json_value::error_handler_t::ignore) ==
            text.dump(-1, ' ', false, json_value::error_handler_t::replace))
      return text;
    std::string digits;
    for (const char byte : value)
      fmt::format_to(std::back_inserter(digits), "{:02x}", static_cast<unsigned char>(byte));
    return {{"hex", digits}};
  } else if constexpr (std::ranges::range<T>) {
    json_value items = json_value::array();
    for (const auto& each : value) items.push_back(as_json(each));
    return items;
  } else {
    json_value members;
    json_fields<T>::list(value, [&](const char* name, const auto& member) {
      if (name == nullptr) members.push_back(as_json(member));
      else members[name] = as_json(member);
    });
    return members;
  }
}

/// Throws a `json_value::exception` if it does not fit.
template <class T> void read_json(const json_value& from, T& value) {
  if constexpr (std::is_scalar_v<T>) {
    from.get_to(value);
  } else if constexpr (std::is_same_v<T, std::string>) {
    (from.is_string() ? from : from.at("hex")).get_to(value);
    if (from.is_string()) return;
    for (std::size_t at = 0; 2 * at + 1 < value.size(); ++at) {
      unsigned byte = 0;
      std::from_chars(&value[2 * at], &value[2 * at] + 2, byte, 16);
      value[at] = static_cast<char>(byte);
    }
    value.resize(value.size() / 2);
  } else if constexpr (std::ranges::range<T>) {
    value.resize(from.size());
    for (std::size_t i = 0; i < value.size(); ++i) read_json(from.at(i), value[i]);
  } else {
    std::size_t next = 0;
    json_fields<T>::list(value, [&](const char* name, auto& member) {
      read_json(name == nullptr ? from.at(next++) : from.at(name), member);
    });
  }
}

/// For a struct that is stored as an array, because there are many of it.
template <class Visit, class... Members> void without_names(Visit& visit, Members&... members) {
  (visit(nullptr, members), ...);
}

template <> struct json_fields<row_totals> {
  static void list(auto& of, auto visit) {
    visit("blank_rows", of.blank_rows);
    visit("key_bytes", of.key_bytes);
    visit("restored_bytes", of.restored_bytes);
    visit("key_tallies", of.key_tallies);
  }
};

} // namespace squaresort::detail
