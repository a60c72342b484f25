#pragma once

#include "common/arguments.hpp"
#include "io/file_source.hpp"
#include "records/field_order.hpp"
#include "records/line_order.hpp"

namespace squaresort::cli {

/// What `--format` and the order flags say.
struct data_format {
  static flag_set flags();
  explicit data_format(const arguments& given);
  /// The same from the flags' words, as in {"--format", "u64"}.
  static data_format from_words(const std::vector<std::string>& words);

  [[nodiscard]] bool is_lines() const { return layout.fixed_bytes == 0; }
  [[nodiscard]] detail::file_source::settings
  source_settings(std::size_t max_line_bytes = SIZE_MAX) const {
    return {layout, header_lines, max_line_bytes};
  }
  /// The fastest format that gives this order.
  [[nodiscard]] std::unique_ptr<detail::record_order> for_sorting() const;
  /// One that compares records as they are in a file, without `encode`.
  [[nodiscard]] std::unique_ptr<detail::record_order> for_comparing() const;

  std::string name;
  detail::record_layout layout;
  std::optional<detail::number_type> number; ///< For bare numbers without `--key`.
  std::vector<detail::key_field> fields;
  detail::line_options lines;
  std::uint64_t header_lines = 0;
  bool stable = false;
  bool unique = false;
  /// The flags in a normal form. Equal descriptions give equal output.
  std::string description;

private:
  void parse_records(const arguments& given);
  void parse_lines(const arguments& given);
};

/// `--format`, with its help.
flag_set& add_format_flag(flag_set& flags);

} // namespace squaresort::cli
