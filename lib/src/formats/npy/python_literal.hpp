#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace squaresort::detail {

/// Reads, piece by piece, the Python literal that is a NumPy file's header. It builds no tree, so a
/// long header takes little memory. Every failure is a `usage_error` that says what was expected.
class literal_reader {
public:
  /// Without `is_utf8`, the text is Latin-1.
  literal_reader(std::string_view text, bool is_utf8) : rest_(text), is_utf8_(is_utf8) {}

  /// Whether this comes next, after any spaces.
  [[nodiscard]] bool at(char wanted);
  bool take(char wanted);
  void expect(char wanted);
  /// For the items of a dict, list or tuple whose opening has been taken: whether one follows.
  /// It takes the comma before, or the closing bracket.
  bool has_item(char closing, bool is_first);

  /// As UTF-8.
  std::string string();
  bool truth();
  std::uint64_t count();
  /// A tuple of counts, or a single one.
  std::vector<std::uint64_t> shape();

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[noreturn]] void fail(std::string_view expected) const;

private:
  std::int32_t escaped();

  std::string_view rest_;
  bool is_utf8_;
};

} // namespace squaresort::detail
