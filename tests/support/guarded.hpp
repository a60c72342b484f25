#pragma once

#include "support/buffer.hpp"
#include "support/bytes.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <vector>

namespace squaresort::test {

enum class guarded_end : std::uint8_t { front, back };

/// A copy of some values, one end of which touches a page that may be neither read nor written.
template <class T> class guarded {
public:
  guarded(const std::vector<T>& values, guarded_end tight)
      : memory_(detail::round_up(values.size() * sizeof(T), page_) + 2 * page_) {
    char* const fence = memory_.data() + memory_.size() - page_;
    for (char* const each : {memory_.data(), fence}) ::mprotect(each, page_, PROT_NONE);
    char* const start =
        tight == guarded_end::front ? memory_.data() + page_ : fence - values.size() * sizeof(T);
    span = {reinterpret_cast<T*>(start), values.size()};
    std::ranges::copy(values, span.begin());
  }
  guarded(std::size_t count, guarded_end tight) : guarded(std::vector<T>(count), tight) {}

  [[nodiscard]] std::vector<T> values() const { return {span.begin(), span.end()}; }
  [[nodiscard]] std::span<char> bytes() const {
    return {reinterpret_cast<char*>(span.data()), span.size_bytes()};
  }

  std::span<T> span;

private:
  std::size_t page_ = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  detail::buffer memory_;
};

} // namespace squaresort::test
