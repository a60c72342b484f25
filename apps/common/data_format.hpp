#pragma once

#include "common/order_flags.hpp"
#include "formats/format_table.hpp"
#include "formats/raw/raw_format.hpp"

namespace squaresort::cli {

/// What the generator and the benchmark need to know of a format.
struct data_format {
  explicit data_format(file_job order);
  /// From the flags' words, as in {"--format", "u64"}.
  static data_format from_words(const std::vector<std::string>& words);

  [[nodiscard]] bool is_text() const { return layout.fixed_bytes == 0; }
  [[nodiscard]] bool is_lines() const { return name == "lines"; }
  [[nodiscard]] bool is_table() const { return name == "csv" || name == "tsv"; }
  /// Whether the generator can make its records in that `line_style`.
  [[nodiscard]] bool takes_style(std::string_view style) const {
    return is_lines() || (name == "gensort" && style == "ascii");
  }
  /// An order that compares records as they are in a file, without `encode`.
  [[nodiscard]] std::shared_ptr<const detail::record_order> for_comparing() const {
    return {files, &files->checking_order()};
  }

  file_job job; ///< With only the format and the order.
  std::shared_ptr<detail::file_format> files;
  std::string name;
  detail::record_layout layout;
  std::optional<detail::number_type> number; ///< For bare numbers without `--key`.
  std::vector<detail::key_field> fields;
};

} // namespace squaresort::cli
