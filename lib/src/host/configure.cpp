#include "config/config_file.hpp"
#include "engine/plan/context.hpp"
#include "host/new_disks.hpp"
#include "io/scratch/private_disk.hpp"
#include "support/host_exception.hpp"
#include "support/system/machine.hpp"

#include <squaresort/detail/settings.hpp>

#include <array>
#include <fstream>

namespace squaresort::detail {
namespace {

/// Whether STXXL would find a config file of its own.
bool has_stxxl_config_file() {
  const auto variable = [](const char* name) {
    return path_from_environment(name).value_or("").string();
  };
  const std::string for_host = "/.stxxl." + variable("HOSTNAME");
  const std::array<std::string, 5> places{variable("STXXLCFG"), "." + for_host, "./.stxxl",
                                          variable("HOME") + for_host,
                                          variable("HOME") + "/.stxxl"};
  return std::ranges::any_of(places,
                             [](const std::string& place) { return std::ifstream(place).good(); });
}

void apply(core::host* blocks, configuration& config) {
  const std::vector<scratch_disk> disks = choose_disks(config.disks, config.disk_type);
  const bool may_register = blocks != nullptr && blocks->add_disks != nullptr;
  if (blocks != nullptr && config.disks.empty() && has_stxxl_config_file()) return;
  if (may_register) register_disks(block_manager(*blocks), disks);
  else config.settings.disks = disks;
}

} // namespace

core::failure* core::configure(host* blocks, const char* path, receiver<settings> result) noexcept {
  return for_host([&] {
    configuration config = path != nullptr ? read_config(path) : find_config();
    apply(blocks, config);
    pass_on(result.take(result.context, exported_options(with_defaults(config.settings))));
  });
}

} // namespace squaresort::detail
