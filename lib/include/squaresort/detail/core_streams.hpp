#pragma once

#include <squaresort/detail/core.hpp>

struct ArrowArrayStream;

// The boundary for records of any length, under the rules of core.hpp.
namespace squaresort {
namespace detail {
namespace core {

// Sorters of strings. After any failure, one refuses all but `summary` and `destroy`.

struct string_sorter;

struct string_pair {
  list<const char> key;
  list<const char> value;
};

/// `given.context` must outlive the sorter.
failure* make_string_sorter(const settings& given, string_sorter*& made) noexcept;
void destroy(string_sorter* made) noexcept;
failure* push(string_sorter& self, const string_pair& record) noexcept;
/// Ends the input, if it has not ended, and goes to the start of the result.
failure* rewind(string_sorter& self) noexcept;
/// There must be another record. It is valid until the next call.
failure* next(string_sorter& self, string_pair& record) noexcept;
failure* summary(const string_sorter& self, receiver<figures> result) noexcept;

// Arrow

/// Takes `input` and `given`, even if it fails, and calls `release(given)` when it has done with
/// them. That may be as late as the release of `output`.
failure* sort_arrow(ArrowArrayStream* input, list<const list<const char>> keys,
                    ArrowArrayStream* output, const settings* given,
                    void (*release)(const settings*), receiver<figures> result) noexcept;

} // namespace core
} // namespace detail
} // namespace squaresort
