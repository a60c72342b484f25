#include "bindings.hpp"
#include "keywords.hpp"
#include "running_jobs.hpp"

// NOLINTNEXTLINE(performance-*): the signature is nanobind's.
NB_MODULE(_core, extension) {
  using namespace squaresort::python;
  // A reader in another library may hold a stream to the very end, which is no leak.
  nb::set_leak_warnings(false);
  running_job::stop_all_at_exit();
  define_errors(extension);
  define_file_jobs(extension);
  define_arrow(extension);
  extension.def("keyword_names", keyword_names);
}
