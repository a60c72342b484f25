#include "bench/stxxl_disks.hpp"

#include "host/new_disks.hpp"

#include <squaresort/detail/host.hpp>

#include <cstdlib>

namespace squaresort::bench {

detail::core::host& start_stxxl(const std::vector<scratch_disk>& disks) {
  for (const char* name : {"STXXLLOGFILE", "STXXLERRLOGFILE"}) ::setenv(name, "/dev/null", 0);
  detail::register_disks(detail::block_manager(*detail::this_host()), disks);
  return *detail::this_host();
}

} // namespace squaresort::bench

/// Takes the place of STXXL's own, which prints to standard output. Its failures reach us as
/// exceptions anyway.
void stxxl::print_msg(const char* /*label*/, const std::string& /*message*/, unsigned /*flags*/) {}
