#include "bench/workload.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace squaresort::bench {

namespace {

std::vector<std::pair<std::string, workload>> array_suite(std::uint64_t size) {
  using enum array_setup::files;
  std::vector<std::pair<std::string, workload>> suite;
  // Sizes are those for 800 MB, and scale with `size`.
  const auto scaled = [size](double num_bytes) {
    return static_cast<std::uint64_t>(num_bytes * static_cast<double>(size) / 800e6);
  };
  const auto add = [&](const char* name, array_setup array, double num_bytes,
                       double memory) -> workload& {
    return suite
        .emplace_back(name, workload{.format_words = {"--format", "gensort"},
                                     .size = scaled(num_bytes),
                                     .memory = std::max(scaled(memory), detail::min_user_memory),
                                     .array = array,
                                     .on_files = true,
                                     .only = {"fitted"}})
        .second;
  };
  constexpr double small_memory = 128 * detail::mib;
  constexpr double seek_seconds = 0.008;
  add("spread", {50e6, 8, spread}, 800e6, small_memory);
  add("stable", {50e6, 8, spread}, 800e6, small_memory).format_words.emplace_back("--stable");
  add("one-mount", {50e6, 8, spread, 0, 1, true}, 800e6, small_memory);
  add("spinning", {100e6, 8, spread, seek_seconds}, 2e9, 500e6);
  add("one-output", {50e6, 8, one_output}, 800e6, small_memory);
  add("one-output-spinning", {100e6, 8, one_output, seek_seconds}, 2e9, 500e6);
  add("slow-disk", {50e6, 8, elsewhere, 0, 0.25}, 800e6, small_memory);
  add("32-disks", {12.5e6, 32, spread}, 800e6, small_memory);
  add("64-disks", {6.25e6, 64, spread}, 800e6, small_memory);

  workload& vector = add("vector", {100e6, 8, spread, seek_seconds}, 2e9, 500e6);
  vector.format_words.back() = "u64";
  vector.on_files = false;
  vector.only.emplace_back("sort");

  for (const char* format : {"u64", "gensort", "lines"}) {
    workload& wide = add((std::string("serial-") + format).c_str(), {}, 4e9, 2 * detail::gib);
    wide.format_words.back() = format;
    wide.threads = 32;
  }
  return suite;
}

} // namespace

std::vector<std::string> array_names() {
  std::vector<std::string> names;
  for (const auto& each : array_suite(0)) names.push_back(each.first);
  return names;
}

workload array_workload(const std::string& name, std::uint64_t size) {
  for (const auto& each : array_suite(size)) {
    if (each.first == name) return each.second;
  }
  throw usage_error(fmt::format("unknown array {}; choose from {}", detail::quote(name),
                                fmt::join(array_names(), ", ")));
}

} // namespace squaresort::bench
