#include "formats/parquet/module.hpp"

#include <squaresort/error.hpp>

#include <dlfcn.h>

#include <filesystem>

namespace squaresort::detail {
namespace {

constexpr const char* module_name = "libsquaresort_parquet.so";

/// $SQUARESORT_PARQUET, or the first that is there, or else the name for the loader to look up.
std::string find_module() {
  if (const char* const named = std::getenv("SQUARESORT_PARQUET"); named != nullptr && *named != 0)
    return named;
  namespace fs = std::filesystem;
  std::error_code ignored;
  std::vector<fs::path> folders{
      fs::read_symlink("/proc/self/exe", ignored).parent_path().parent_path() / "lib"};
  if (Dl_info core{}; ::dladdr(module_name, &core) != 0 &&
                      std::string_view(core.dli_fname).find(".so") != std::string_view::npos)
    folders.insert(folders.begin(), fs::path(core.dli_fname).parent_path());
  if (const char* const prefix = std::getenv("CONDA_PREFIX"))
    folders.push_back(fs::path(prefix) / "lib");
  for (const fs::path& each : folders) {
    if (each.is_absolute() && fs::exists(each / module_name, ignored)) return each / module_name;
  }
  return module_name;
}

parquet_module::calls load_module() {
  void* const library = ::dlopen(find_module().c_str(), RTLD_NOW | RTLD_LOCAL);
  void* const entry = library != nullptr ? ::dlsym(library, parquet_module::entry_name) : nullptr;
  if (entry == nullptr) {
    const std::string cause = ::dlerror();
    const bool needs_runtime =
        cause.find("GLIBCXX_") != std::string::npos || cause.find("CXXABI_") != std::string::npos;
    throw usage_error("Parquet needs a module, which cannot be loaded (" + cause + "); " +
                          (needs_runtime
                               ? "set LD_PRELOAD to the libstdc++.so.6 that lies beside it"
                               : "install the conda package squaresort-parquet, or build "
                                 "lib/parquet and name it in SQUARESORT_PARQUET"),
                      {{"format"}});
  }
  parquet_module::calls all{};
  reinterpret_cast<void (*)(parquet_module::calls*)>(entry)(&all);
  return all;
}

} // namespace

const parquet_module::calls& parquet_calls() {
  static const parquet_module::calls loaded = load_module();
  return loaded;
}

} // namespace squaresort::detail
