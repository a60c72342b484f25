#pragma once

#include "common/data_format.hpp"
#include "common/log_events.hpp"
#include "common/sample_lines.hpp"

namespace squaresort::cli {

enum class distribution : std::uint8_t {
  uniform,
  permutation,
  binary,
  range_n,
  range_sqrt,
  sorted,
  reversed,
  equal,
  zipf
};

const std::vector<std::string>& distribution_names();
distribution parse_distribution(std::string_view name);

/// Test data. Each record depends only on the seed and its index, so any stretch can be made alone.
class generator {
public:
  struct settings {
    std::uint64_t num_records;
    distribution keys = distribution::uniform;
    std::uint64_t seed = 0;
    line_style style = line_style::named("csv"); ///< A table's rows take their lengths from it.
  };

  generator(const data_format& format, const settings& chosen);

  /// Lines come in pairs of twice this many bytes.
  static std::size_t record_bytes(const data_format& format, const line_style& style) {
    if (format.name == "jsonl") return style.mean_bytes + log_event_bytes;
    return format.is_text() ? style.mean_bytes : format.layout.fixed_bytes;
  }
  [[nodiscard]] std::uint64_t size() const { return settings_.num_records * record_bytes_; }

  /// Makes all the records on `threads` threads, and hands them to `take` in order.
  void run(unsigned threads, const std::function<void(std::string_view)>& take) const;
  /// The same in consecutive parts, which advance together. Each may have an encoder.
  void run(unsigned threads, std::size_t num_parts,
           const std::function<void(std::size_t part, std::string_view)>& take,
           std::span<const std::shared_ptr<const detail::byte_encoder>> encoders = {}) const;
  /// Makes whole files of the format, each through its encoder if that is not null.
  void make_files(unsigned threads,
                  std::span<const std::shared_ptr<const detail::byte_encoder>> encoders,
                  const std::function<void(std::size_t part, std::string_view)>& take) const;
  /// The bytes before a part. There may be one more than there are parts.
  [[nodiscard]] std::uint64_t part_start(std::size_t part, std::size_t num_parts) const;

private:
  void fill(std::uint64_t first, std::span<char> out) const;
  void draw(std::uint64_t first, std::span<std::uint64_t> values) const;
  [[nodiscard]] std::uint64_t permute(std::uint64_t index) const;
  void write_keys(const detail::key_field& field, std::uint64_t first,
                  std::span<const std::uint64_t> values, char* out) const;
  [[nodiscard]] std::size_t line_bytes(std::uint64_t index) const;
  char* write_line(std::uint64_t index, std::uint64_t value, char* out) const;

  const data_format& format_;
  settings settings_;
  std::size_t record_bytes_;
  std::uint64_t most_value_; ///< Of the distribution.
};

} // namespace squaresort::cli
