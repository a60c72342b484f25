#pragma once

#include <memory>
#include <string>

#include "formats/byte_reader.hpp"

namespace squaresort::detail {

/// A layer between a file and its format, such as compression. All members are thread-safe.
class byte_filter {
public:
  virtual ~byte_filter() = default;

  /// Whether an input with this path and these first bytes is in this layer's form.
  [[nodiscard]] virtual bool reads(std::string_view path, std::string_view start) const = 0;
  [[nodiscard]] virtual std::unique_ptr<byte_source> decoder(byte_reader encoded) const = 0;

  /// Whether an output of this path should be in that form.
  [[nodiscard]] virtual bool writes(std::string_view path) const = 0;
  /// Encodes one stretch of the output on its own, so that all threads can share the work. The
  /// stretches, one after another, must make a valid file.
  [[nodiscard]] virtual std::string encode(std::string_view plain) const = 0;
  /// What ends such a file.
  [[nodiscard]] virtual std::string trailer() const { return {}; }
};

} // namespace squaresort::detail
