#pragma once

#include <squaresort/file_job.hpp>

#include <nanobind/nanobind.h>

// Errors, warnings and text on their way to Python. All of this needs the GIL.
namespace squaresort::python {

namespace nb = nanobind;

/// An unknown keyword, or a value of the wrong type.
class bad_argument : public usage_error {
public:
  using usage_error::usage_error;
};

/// Adds the module's classes of errors and warnings, and has ours raised as Python's.
void define_errors(nb::module_& module);

/// Throws if warnings are errors.
void warn(const warning& given);

/// For what need not be UTF-8, such as a path or a record.
nb::str readable(std::string_view text);

} // namespace squaresort::python
