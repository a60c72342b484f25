#pragma once

#include <langinfo.h>

#include <clocale>
#include <memory>
#include <string>

namespace squaresort::detail {

/// What a locale says of characters, numbers, months and collation. It is an object of its own, so
/// the host's locale stays as it is. Copies share it. Thread-safe.
class named_locale {
public:
  /// `name` is one that `locale -a` lists, or gives each part, as in
  /// "LC_CTYPE=C;LC_NUMERIC=de_DE;LC_TIME=C;LC_COLLATE=C". An empty one is "C", and never the
  /// environment's. Throws `usage_error` if it is not installed.
  explicit named_locale(const std::string& name);

  [[nodiscard]] locale_t handle() const { return handle_.get(); }
  [[nodiscard]] const char* item(nl_item which) const { return ::nl_langinfo_l(which, handle()); }
  [[nodiscard]] std::string_view name_of(int category) const {
    return item(_NL_LOCALE_NAME(category));
  }
  [[nodiscard]] bool is_c_in(int category) const {
    return name_of(category) == "C" || name_of(category) == "POSIX";
  }

private:
  std::shared_ptr<std::remove_pointer_t<locale_t>> handle_;
};

} // namespace squaresort::detail
