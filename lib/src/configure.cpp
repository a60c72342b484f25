#include <squaresort/configure.hpp>

#include <squaresort/config/config_file.hpp>
#include <squaresort/engine/job.hpp>
#include <squaresort/io/stxxl_disks.hpp>

namespace squaresort {
namespace {

options apply(detail::configuration config) {
  if (!config.disks.empty() || !detail::has_stxxl_config_file())
    detail::register_disks(detail::disks_or_default(config, {}));
  return detail::with_defaults(std::move(config.settings));
}

} // namespace

options configure(const std::filesystem::path& path) { return apply(detail::read_config(path)); }

options configure() { return apply(detail::find_config()); }

} // namespace squaresort
