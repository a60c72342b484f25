#include "support/features.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <hwy/targets.h>

#include <map>

namespace squaresort::detail {

void throw_missing_codec(std::string_view name) {
  const std::map<std::string_view, std::pair<const char*, const char*>> packages{
      {"gzip", {"libdeflate-dev and libisal-dev", "libdeflate and isa-l"}},
      {"zstd", {"libzstd-dev", "zstd"}},
      {"xz", {"liblzma-dev", "liblzma-devel"}},
      {"bzip2", {"libbz2-dev", "bzip2"}},
      {"lz4", {"liblz4-dev", "lz4-c"}}};
  throw usage_error(fmt::format("this job needs {}, which squaresort was built without; install {} "
                                "on Debian, or {} from conda-forge, and build it again",
                                name, packages.at(name).first, packages.at(name).second));
}

std::string describe_instruction_sets() {
  const std::int64_t usable = hwy::SupportedTargets() & HWY_TARGETS;
  std::string names;
  // Highway gives the better targets the lower bits.
  for (std::int64_t left = HWY_TARGETS; left != 0; left &= left - 1)
    names += std::string(hwy::TargetName(left & -left)) + " ";
  return names + "(this CPU runs " + hwy::TargetName(usable & -usable) + ")";
}

} // namespace squaresort::detail
