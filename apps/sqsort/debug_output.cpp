#include "sqsort/debug_output.hpp"

#include "formats/lines/key_marks.hpp"
#include "sqsort/line_reader.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cwchar>
#include <cwctype>
#include <future>

namespace squaresort::gnu {
namespace {

/// On a terminal, in the thread's locale. A tab takes one column, as does a byte that is no
/// character.
std::size_t columns_of(std::string_view text) {
  auto columns = static_cast<std::size_t>(std::ranges::count(text, '\t'));
  if (MB_CUR_MAX == 1)
    return columns + static_cast<std::size_t>(std::ranges::count_if(
                         text, [](unsigned char c) { return std::iscntrl(c) == 0; }));
  while (!text.empty()) {
    std::mbstate_t state{};
    wchar_t wide = 0;
    const std::size_t length = std::mbrtowc(&wide, text.data(), text.size(), &state);
    if (length == static_cast<std::size_t>(-2)) return columns + 1; // The text ends inside it.
    const bool is_bad = length == static_cast<std::size_t>(-1);
    const int width = is_bad ? 1 : ::wcwidth(wide);
    columns += width >= 0 ? static_cast<std::size_t>(width)
               : std::iswcntrl(static_cast<std::wint_t>(wide)) != 0 ? 0
                                                                    : 1;
    text.remove_prefix(is_bad || length == 0 ? 1 : length);
  }
  return columns;
}

void add_marked(const detail::line_options& options, std::string_view line, std::string& out) {
  std::ranges::replace_copy(line, std::back_inserter(out), '\t', '>');
  out += '\n';
  for (const std::string_view part : detail::compared_parts(options, line)) {
    out.append(columns_of({line.data(), part.data()}), ' ');
    if (const std::size_t width = columns_of(part); width > 0) out.append(width, '_') += '\n';
    else out += "^ no match for key\n";
  }
}

void copy_with_marks(descriptor sorted, const detail::line_options& options) {
  ::uselocale(options.rules->order->locale.handle());
  std::string out;
  for (line_reader input(std::move(sorted), options.terminator, "-"); input.next();) {
    add_marked(options, input.line.substr(0, input.line.size() - 1), out);
    if (out.size() > std::size_t{64} << 10U) write_all(STDOUT_FILENO, std::exchange(out, {}), "-");
  }
  write_all(STDOUT_FILENO, out, "-");
}

} // namespace

void write_with_marks(const detail::line_options& options,
                      const std::function<void(const std::string& path)>& sort) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail_to("write", "-");
  std::future<void> marking;
  std::exception_ptr failure;
  try {
    const descriptor to_marks(ends[1]);
    marking =
        std::async(std::launch::async, copy_with_marks, descriptor(ends[0]), std::cref(options));
    sort("/proc/self/fd/" + std::to_string(to_marks.fd()));
  } catch (...) {
    failure = std::current_exception();
  }
  // If the marking failed, the sort knows only that its pipe was closed.
  if (marking.valid()) marking.get();
  if (failure) std::rethrow_exception(failure);
}

} // namespace squaresort::gnu
