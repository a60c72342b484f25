#include "sqsort/own_locale.hpp"

#include <langinfo.h>

#include <clocale>

namespace squaresort::gnu {

std::optional<std::string> locale_of_environment() {
  // It is kept, so that the library finds its files loaded.
  static const locale_t chosen = ::newlocale(LC_ALL_MASK, "", nullptr);
  if (chosen == nullptr) return std::nullopt;
  std::string parts;
  bool is_c = true;
  for (const auto& [part, category] : {std::pair("LC_CTYPE=", LC_CTYPE),
                                       {";LC_NUMERIC=", LC_NUMERIC},
                                       {";LC_TIME=", LC_TIME},
                                       {";LC_COLLATE=", LC_COLLATE}}) {
    const std::string_view name = ::nl_langinfo_l(_NL_LOCALE_NAME(category), chosen);
    is_c = is_c && name == "C";
    parts.append(part).append(name);
  }
  return is_c ? "" : parts;
}

} // namespace squaresort::gnu
