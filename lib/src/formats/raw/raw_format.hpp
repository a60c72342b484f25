#pragma once

#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"
#include "records/fixed/field_order.hpp"

namespace squaresort::detail {

// Files that are arrays of records of one size, with nothing before or between them.

/// What a job says of such records.
struct raw_records {
  /// Throws `usage_error`.
  raw_records(std::string_view name, const order_settings& order);

  std::size_t num_bytes = 0;
  std::optional<number_type> number; ///< For bare numbers without a key.
  std::vector<key_field> fields;
};

bool is_raw_format(std::string_view name);
std::unique_ptr<file_format> make_raw_format(std::string_view name, const order_settings& order);
/// The same for records of a C++ type. A checkpoint knows its job by the `names` of type and
/// comparator.
std::unique_ptr<file_format> make_typed_format(std::shared_ptr<const record_order> order,
                                               std::string_view names);

} // namespace squaresort::detail
