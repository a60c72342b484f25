#pragma once

#include "formats/file_format.hpp"
#include "records/fixed/field_order.hpp"

#include <squaresort/files.hpp>

namespace squaresort::detail {

// Files that are arrays of records of one size, with nothing before or between them.

/// What a job says of such records.
struct raw_records {
  /// Throws `usage_error`.
  explicit raw_records(const file_job& job);

  std::size_t num_bytes = 0;
  std::optional<number_type> number; ///< For bare numbers without a key.
  std::vector<key_field> fields;
};

bool is_raw_format(std::string_view name);
std::unique_ptr<file_format> make_raw_format(const file_job& job);
/// The same for records of a C++ type.
std::unique_ptr<file_format> make_typed_format(const file_job& job, const typed_records& records,
                                               bool guess_keys);

} // namespace squaresort::detail
