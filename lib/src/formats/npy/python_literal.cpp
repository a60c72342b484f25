#include "formats/npy/python_literal.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <utf8proc.h>

#include <array>
#include <charconv>

namespace squaresort::detail {

bool literal_reader::at(char wanted) {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
  return rest_.starts_with(wanted);
}

bool literal_reader::take(char wanted) {
  const bool found = at(wanted);
  rest_.remove_prefix(found ? 1 : 0);
  return found;
}

void literal_reader::expect(char wanted) {
  if (!take(wanted)) fail(quote({&wanted, 1}));
}

bool literal_reader::has_item(char closing, bool is_first) {
  if (!is_first && !at(closing)) expect(',');
  return !take(closing);
}

std::string literal_reader::string() {
  take('u');
  const char mark = take('"') ? '"' : '\'';
  if (mark == '\'' && !take(mark)) fail("a string");
  std::string text;
  for (;;) {
    if (rest_.empty()) fail("the end of a string");
    const char c = rest_.front();
    rest_.remove_prefix(1);
    if (c == mark) return text;
    if (c != '\\' && is_utf8_) {
      text += c;
      continue;
    }
    std::array<utf8proc_uint8_t, 4> bytes{};
    const std::int32_t point = c == '\\' ? escaped() : static_cast<unsigned char>(c);
    text.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(point, bytes.data()));
  }
}

/// Those that Python's `repr` writes.
std::int32_t literal_reader::escaped() {
  constexpr std::string_view letters = "\\'\"nrtxuU";
  constexpr std::string_view meanings = "\\'\"\n\r\t";
  const std::size_t kind = rest_.empty() ? std::string_view::npos : letters.find(rest_.front());
  if (kind == std::string_view::npos) fail("an escape");
  rest_.remove_prefix(1);
  if (kind < meanings.size()) return meanings[kind];
  const std::string_view digits = rest_.substr(0, std::size_t{2} << (kind - meanings.size()));
  std::uint32_t point = 0;
  if (std::from_chars(digits.begin(), digits.end(), point, 16).ptr != digits.end() ||
      point > 0x10ffff)
    fail("the number of a character");
  rest_.remove_prefix(digits.size());
  return static_cast<std::int32_t>(point);
}

bool literal_reader::truth() {
  const std::string_view word = at('T') ? "True" : "False";
  if (!rest_.starts_with(word)) fail("True or False");
  rest_.remove_prefix(word.size());
  return word == "True";
}

std::uint64_t literal_reader::count() {
  take('+');
  std::uint64_t value = 0;
  const auto [end, failure] = std::from_chars(rest_.begin(), rest_.end(), value);
  if (failure != std::errc()) fail("a count");
  rest_ = {end, rest_.end()};
  take('L'); // As Python 2 wrote it.
  return value;
}

std::vector<std::uint64_t> literal_reader::shape() {
  constexpr std::size_t most_dimensions = 64; // NumPy's own limit.
  if (!take('(')) return {count()};
  std::vector<std::uint64_t> lengths;
  while (has_item(')', lengths.empty())) {
    if (lengths.size() == most_dimensions) fail("the end of a shape");
    lengths.push_back(count());
  }
  return lengths;
}

void literal_reader::fail(std::string_view expected) const {
  throw usage_error("its header has " + (rest_.empty() ? "ended" : quote(rest_.substr(0, 20))) +
                    " where " + std::string(expected) + " should be");
}

} // namespace squaresort::detail
