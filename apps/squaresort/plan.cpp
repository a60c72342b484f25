#include "common/data_format.hpp"
#include "common/process.hpp"
#include "common/resources.hpp"
#include "engine/forecast.hpp"
#include "squaresort/checkpoint.hpp"
#include "squaresort/commands.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

namespace squaresort::cli {
namespace {

using namespace detail;

std::uint64_t input_size(const arguments& given, const data_format& format) {
  if (given.has("size") != given.operands().empty())
    throw usage_error("give either input files or --size");
  if (const auto size = given.one("size")) return parse_size(*size);
  std::uint64_t total = 0;
  for (const std::string& path : given.operands()) {
    const input_file input(path);
    if (!input.stamp)
      throw usage_error("the size of " + input.name + " is unknown; give it with --size");
    if (!format.is_lines())
      require_whole_records(input, input.stamp->size, format.layout.fixed_bytes);
    total += input.stamp->size;
  }
  return total;
}

/// The least budget, in whole mebibytes, for which `is_enough` holds, given that `too_little`
/// fails.
std::uint64_t least_budget(std::uint64_t too_little,
                           const std::function<bool(std::uint64_t)>& is_enough) {
  std::uint64_t low = too_little / mib;
  std::uint64_t high = 2 * low;
  while (high * mib < std::uint64_t{1} << 62U && !is_enough(high * mib))
    low = std::exchange(high, 2 * high);
  while (high - low > 1) {
    const std::uint64_t middle = low + (high - low) / 2;
    (is_enough(middle * mib) ? high : low) = middle;
  }
  return high * mib;
}

/// Even shares, except that what a cap turns away goes to the others.
std::vector<std::uint64_t> scratch_shares(const std::vector<disk_spec>& disks,
                                          std::uint64_t total) {
  std::vector<std::uint64_t> caps(disks.size());
  std::ranges::transform(disks, caps.begin(), &disk_spec::cap_bytes);
  std::vector<std::uint64_t> ascending = caps;
  std::ranges::sort(ascending);
  std::uint64_t level = 0;
  for (std::size_t i = 0; i < ascending.size(); ++i) {
    const std::uint64_t share = std::min(ascending[i], divide_up(total, ascending.size() - i));
    level = std::max(level, share);
    total -= share;
  }
  for (std::uint64_t& share : caps) share = std::min(share, level);
  return caps;
}

void print_row(std::string_view label, std::string_view value) {
  print(fmt::format("{:<15}{}\n", std::string(label) + ":", value));
}

void print_memory(const sort_plan& plan, std::uint64_t budget) {
  print_row("memory", format_size(budget));
  print_row("  data", format_size(plan.data_bytes) + " for two columns or buckets");
  print_row("  workspaces",
            fmt::format("{} for {} threads, in pieces of {}", format_size(plan.workspace_bytes),
                        plan.threads, format_size(plan.piece_bytes)));
  print_row("  I/O", fmt::format("{}, in blocks of {}", format_size(plan.io_bytes),
                                 format_size(plan.block_bytes)));
  print_row("  tables", format_size(plan.table_bytes + plan.carry_bytes));
  print_row("  program", format_size(budget - plan.request.memory_bytes));
}

void print_scratch(const std::vector<disk_spec>& disks, std::uint64_t total) {
  const std::vector<std::uint64_t> shares = scratch_shares(disks, total);
  std::uint64_t placed = 0;
  print_row("scratch", format_size(total));
  for (std::size_t i = 0; i < disks.size(); ++i) {
    print_row("  disk", fmt::format("{} on {} ({})", format_size(shares[i]),
                                    disks[i].folder.native(), disks[i].spins() ? "hdd" : "ssd"));
    placed += shares[i];
  }
  if (placed < total)
    print_row("  missing", format_size(total - placed) + " beyond the disks' caps");
}

} // namespace

int plan_command(std::span<const std::string> words) {
  flag_set flags("Options");
  flags.value("size", "SIZE", "plan for this much input")
      .value("output,o", "FILE", "the output, beside which scratch goes by default")
      .value("checkpoint", "DIR", "plan for a sort with a checkpoint")
      .value("stats", "", nullptr)
      .include(data_format::flags())
      .include(resources::flags());
  const arguments given(words, flags);
  if (given.print_help(
          "Usage: squaresort plan (INPUT... | --size SIZE) --format F [OPTION...]\n\nShows what "
          "'squaresort sort' would do, without touching data.\n",
          "  squaresort plan --size 10TB --format gensort --memory 8GiB -T /mnt/d0 -T /mnt/d1\n")) {
    return success;
  }
  const data_format format(given);
  const resources settings(given);
  const std::uint64_t size = input_size(given, format);
  const std::optional<std::string> checkpoint_folder = given.one("checkpoint");
  // Nothing is written, so the output's folder need not exist yet.
  const std::filesystem::path output = given.one("output").value_or("-");
  std::error_code ignored;
  const bool is_stream = output == "-" || std::filesystem::is_other(output, ignored);
  std::vector<disk_spec> disks =
      disks_or_default(settings.config, is_stream ? "" : folder_of(output));
  if (checkpoint_folder && settings.config.disks.empty()) disks.front().folder = *checkpoint_folder;
  const shape geometry = settings.config.settings.shape;
  const sort_plan plan = settings.make_plan(format.layout, size, disks, !checkpoint_folder);
  const forecast outlook = make_forecast(plan, geometry);

  print_row("input", format_size(size) + " of " + format.name);
  print_row("shape", geometry == shape::square ? "square" : "fitted");
  print_row("levels", outlook.levels == 0 ? "0 (in memory)" : std::to_string(outlook.levels));
  print_row("columns", outlook.levels == 0 ? "0"
                                           : fmt::format("{} of {}", outlook.columns,
                                                         format_size(outlook.column_bytes)));
  print_row("buckets", std::to_string(outlook.buckets));
  print_row("slice size", format_size(outlook.slice_bytes));
  print_memory(plan, settings.config.settings.memory);
  print_scratch(disks, checkpoint_folder ? checkpoint::scratch_bytes(plan, outlook)
                                         : outlook.scratch_bytes);
  print_row("bytes to move",
            fmt::format("{} ({}, {:.2f} times the input, before compression)", outlook.bytes_moved,
                        format_size(outlook.bytes_moved),
                        static_cast<double>(outlook.bytes_moved) /
                            static_cast<double>(std::max<std::uint64_t>(size, 1))));
  if (outlook.levels > 0) {
    resources larger = settings;
    const std::uint64_t budget =
        least_budget(settings.config.settings.memory, [&](std::uint64_t memory) {
          larger.config.settings.memory = memory;
          return make_forecast(larger.make_plan(format.layout, size, disks), geometry).levels <
                 outlook.levels;
        });
    print_row("save a level", "with --memory " + format_budget(budget));
  }
  return success;
}

} // namespace squaresort::cli
