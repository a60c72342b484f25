#pragma once

#include "records/fixed/number_type.hpp"
#include "records/record_order.hpp"

#include <memory>
#include <optional>

namespace squaresort::detail {

/// One key of a record whose layout is given at run time.
struct key_field {
  std::size_t offset = 0;
  std::size_t num_bytes = 0;
  std::optional<number_type> number{}; ///< Otherwise unsigned bytes, as memcmp orders them.
  bool descending = false;
};

/// Reads "u64", "f32be" and the like.
std::optional<number_type> parse_number_type(std::string_view name);

/// Reads OFFSET:TYPE[:desc]. Throws `usage_error`, also if the key does not fit in the record.
key_field parse_key_field(std::string_view text, std::size_t record_bytes);

/// Records of `record_bytes`, in the order of one or more keys. Stable.
std::unique_ptr<record_order> make_field_order(std::size_t record_bytes,
                                               std::vector<key_field> keys);

} // namespace squaresort::detail
