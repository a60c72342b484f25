#pragma once

#include "support/bytes.hpp"

#include <optional>
#include <string>

namespace squaresort::detail {

inline constexpr std::string_view npy_magic = "\x93NUMPY";
inline constexpr std::size_t max_npy_header_bytes = mib;
inline constexpr std::size_t max_npy_row_bytes = mib;

/// Values of one plain type that lie side by side in a row.
struct npy_values {
  char kind; ///< As in NumPy's `dtype.kind`.
  bool big_endian;
  std::size_t value_bytes;
  std::size_t offset;
  std::size_t count = 1;
};

/// A field of a structured array, at the top level.
struct npy_field {
  std::string name;
  std::size_t first_values; ///< Its range in `npy_type::values`.
  std::size_t end_values;
};

/// The type of an array's rows.
struct npy_type {
  std::string descr; ///< As the header spells it.
  bool descr_is_utf8 = false;
  std::optional<std::uint64_t> num_columns; ///< Of a matrix.
  std::size_t row_bytes = 0;
  std::vector<npy_values> values; ///< Without padding.
  std::vector<npy_field> fields;

  /// The same for equal types, however their headers are spaced.
  [[nodiscard]] std::string name() const;
};

struct npy_header {
  npy_type type;
  std::uint64_t num_rows = 0;
  bool is_by_columns = false; ///< A matrix in Fortran order, whose rows do not lie together.
};

/// Reads the dict of a header. Throws `usage_error`, whose message goes on from "it cannot be
/// sorted: ", also for arrays whose rows cannot be sorted.
npy_header parse_npy_header(std::string_view dict, bool is_utf8);

/// All that goes before the rows, as `numpy.save` writes it.
std::string write_npy_header(const npy_type& type, std::uint64_t num_rows);

} // namespace squaresort::detail
