#include "support/system/recode.hpp"

#include <squaresort/error.hpp>

#include <iconv.h>

#include <cerrno>
#include <cstdint>

namespace squaresort::detail {

std::size_t recode(std::string_view& text, const char* from, const char* to, std::span<char> out) {
  iconv_t converter = ::iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    const int cause = errno;
    throw io_error(std::string("the C library cannot convert ") + from + " to " + to, cause);
  }
  char* in = const_cast<char*>(text.data()); // NOLINT(*-const-cast): iconv only reads it.
  char* end = out.data();
  std::size_t left = text.size();
  std::size_t room = out.size();
  ::iconv(converter, &in, &left, &end, &room);
  ::iconv_close(converter);
  text.remove_prefix(text.size() - left);
  return out.size() - room;
}

} // namespace squaresort::detail
