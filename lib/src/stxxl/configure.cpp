#include <squaresort/configure.hpp>

#include "config/config_file.hpp"
#include "engine/context.hpp"
#include "stxxl/disks.hpp"

namespace squaresort {
namespace {

options apply(detail::configuration config) {
  if (!config.disks.empty() || !detail::has_stxxl_config_file())
    detail::register_disks(detail::choose_disks(config.disks, config.disk_type));
  return detail::with_defaults(std::move(config.settings));
}

} // namespace

options configure(const std::filesystem::path& path) { return apply(detail::read_config(path)); }

options configure() { return apply(detail::find_config()); }

} // namespace squaresort
