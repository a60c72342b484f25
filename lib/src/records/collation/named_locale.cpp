#include "records/collation/named_locale.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail {

named_locale::named_locale(const std::string& name) {
  // For a part without a name, the C library would ask the environment.
  const bool is_complete =
      (name + ";").find("=;") == std::string::npos && name.find('\0') == std::string::npos;
  constexpr int parts = LC_CTYPE_MASK | LC_NUMERIC_MASK | LC_TIME_MASK | LC_COLLATE_MASK;
  const locale_t loaded =
      is_complete ? ::newlocale(parts, name.empty() ? "C" : name.c_str(), nullptr) : nullptr;
  if (loaded == nullptr) {
    throw usage_error("the locale " + quote(name) +
                          " is not installed; 'locale -a' lists those that are",
                      {{"locale"}});
  }
  handle_.reset(loaded, ::freelocale);
}

} // namespace squaresort::detail
