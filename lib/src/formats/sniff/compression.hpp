#pragma once

#include "formats/compression/compressor.hpp"
#include "formats/convert/byte_reader.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// Which of a job's files are compressed, and how.
class compression {
public:
  /// What tells that an input is compressed.
  enum class evidence : std::uint8_t {
    first_bytes,
    /// A sort's output may begin with any line, so what follows a magic must be well formed.
    structure,
    /// Numbers may begin with any bytes.
    first_bytes_and_suffix,
  };

  compression() = default;
  /// Throws `usage_error` for an unknown codec or level.
  explicit compression(const file_job& job);

  /// Null for a plain input. It only looks ahead. `terminator` is that of lines.
  [[nodiscard]] const codec* of_input(byte_reader& bytes, evidence needed, char terminator,
                                      const std::stop_token& stop) const;
  /// Throws `usage_error` for a suffix that promises what we cannot write.
  [[nodiscard]] codec_choice of_output(const std::string& path) const;

private:
  // Nothing stands for "auto".
  std::optional<const codec*> input_;
  std::optional<codec_choice> output_;
  std::optional<int> output_level_; ///< For "auto:LEVEL".
};

/// The path's suffix in lower case, before any of a codec: ".csv" for "A.CSV.gz".
std::string suffix_of_contents(const std::string& path);

} // namespace squaresort::detail
