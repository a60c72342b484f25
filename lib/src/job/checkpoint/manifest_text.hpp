#pragma once

#include <squaresort/error.hpp>

#include <iomanip>
#include <sstream>
#include <string>

namespace squaresort::detail {

// A manifest's words. The writer and the reader have the same members, so one function can
// describe a layout for both.

[[noreturn]] inline void throw_damaged_manifest(const char* cause) {
  throw usage_error(std::string("is damaged: ") + cause);
}

class manifest_writer {
public:
  manifest_writer() { text_.imbue(std::locale::classic()); } // The host's may group digits.

  template <class... Values> void line(const char* name, const Values&... items) {
    text_ << (text_.tellp() > 0 ? "\n" : "") << name;
    values(items...);
  }
  /// Begins a line that only some manifests have, and returns whether this one does.
  bool optional_line(const char* name, bool wanted) {
    if (wanted) line(name);
    return wanted;
  }
  template <class... Values> void values(const Values&... items) { (value(items), ...); }
  /// The count, and then whatever `describe` says of each item.
  template <class List, class Describe> void list(const List& items, Describe describe) {
    value(items.size());
    for (const auto& item : items) describe(item);
  }
  std::string finish() { return std::move(text_).str() + '\n'; }

private:
  void value(const std::string& item) { text_ << ' ' << std::quoted(item); }
  template <class Number> void value(Number item) { text_ << ' ' << item; }

  std::ostringstream text_;
};

class manifest_reader {
public:
  explicit manifest_reader(std::string_view text)
      : text_(std::string(text)), most_items_(text.size()) {
    text_.imbue(std::locale::classic());
  }

  template <class... Values> void line(const char* name, Values&... items) {
    if (std::string word; !(text_ >> word) || word != name)
      throw_damaged_manifest("a line of its manifest is missing");
    values(items...);
  }
  bool optional_line(const char* name, bool /*wanted*/) {
    const std::istringstream::pos_type before = text_.tellg();
    if (std::string word; text_ >> word && word == name) return true;
    text_.seekg(before);
    return false;
  }
  template <class... Values> void values(Values&... items) { (value(items), ...); }
  template <class List, class Describe> void list(List& items, Describe describe) {
    std::size_t size = 0;
    if (!(text_ >> size) || size > most_items_)
      throw_damaged_manifest("a count in its manifest is wrong");
    items.resize(size);
    for (auto& item : items) describe(item);
  }

private:
  void value(std::string& item) { text_ >> std::quoted(item); }
  template <class Number> void value(Number& item) { text_ >> item; }

  std::istringstream text_;
  std::size_t most_items_;
};

} // namespace squaresort::detail
