#pragma once

#include <clocale>
#include <new>

namespace squaresort::detail {

/// The host program's own locale may have a decimal comma, or other names for the months.
inline locale_t c_locale() {
  static const locale_t plain = ::newlocale(LC_ALL_MASK, "C", nullptr);
  if (plain == nullptr) throw std::bad_alloc();
  return plain;
}

} // namespace squaresort::detail
