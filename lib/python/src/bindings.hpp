#pragma once

#include "messages.hpp"

// Each adds its part to the module. squaresort/_core.pyi has the signatures.
namespace squaresort::python {

void define_file_jobs(nb::module_& module);
void define_arrow(nb::module_& module);

} // namespace squaresort::python
