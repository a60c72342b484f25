#include "bindings.hpp"
#include "keywords.hpp"

// NOLINTNEXTLINE(performance-*): the signature is nanobind's.
NB_MODULE(_core, extension) {
  using namespace squaresort::python;
  // A reader in another library may hold a stream to the very end, which is no leak.
  nb::set_leak_warnings(false);
  define_errors(extension);
  define_file_jobs(extension);
  define_arrow(extension);
  extension.def("keyword_names", keyword_names);
}
