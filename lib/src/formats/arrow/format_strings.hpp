#pragma once

#include "formats/arrow/field.hpp"

namespace squaresort::detail::arrow_rows {

/// Sets the members that follow from `type.format`. False if that is none of Arrow's.
bool read_format(field& type);

} // namespace squaresort::detail::arrow_rows
