#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "common/resources.hpp"
#include "formats/format_table.hpp"
#include "job/output/report_json.hpp"
#include "support/sizes.hpp"

#include <squaresort/commands.hpp>
#include <squaresort/files.hpp>

#include <fmt/format.h>

namespace squaresort::cli {
namespace {

using detail::format_size;

void print_row(std::string_view label, std::string_view value) {
  print(fmt::format("{:<15}{}\n", std::string(label) + ":", value));
}

void print_geometry(const plan_result& plan) {
  print_row("levels", plan.levels == 0 ? "0 (in memory)" : std::to_string(plan.levels));
  print_row("runs", plan.levels == 0
                        ? "0"
                        : fmt::format("{} of {}", plan.columns, format_size(plan.column_bytes)));
  print_row("buckets", std::to_string(plan.buckets));
  print_row("slice size", format_size(plan.slice_bytes));
}

void print_memory(const plan_result& plan) {
  const plan_result::memory_use& memory = plan.memory;
  print_row("memory", format_size(memory.budget));
  print_row("  data", format_size(memory.data) + " for the records");
  print_row("  workspaces",
            fmt::format("{} for {} threads, in pieces of {}", format_size(memory.workspaces),
                        plan.threads, format_size(plan.piece_bytes)));
  print_row("  I/O", fmt::format("{}, in blocks of {}", format_size(memory.io),
                                 format_size(plan.block_bytes)));
  print_row("  bookkeeping", format_size(memory.tables));
  print_row("  program", format_size(memory.program));
}

void print_scratch(const plan_result& plan) {
  std::uint64_t placed = 0;
  print_row("scratch", format_size(plan.scratch_bytes));
  for (const plan_result::disk& each : plan.disks) {
    print_row("  disk", fmt::format("{} on {} ({})", format_size(each.scratch_bytes), each.path,
                                    each.spinning ? "hdd" : "ssd"));
    placed += each.scratch_bytes;
  }
  if (placed < plan.scratch_bytes)
    print_row("  missing", format_size(plan.scratch_bytes - placed) + " beyond the disks' caps");
}

void print_devices(const plan_result& plan) {
  print_row("devices", fmt::format("{}; {} read and {} written at once", plan.devices.size(),
                                   plan.inputs_at_once, plan.parts_at_once));
  for (const plan_result::device& each : plan.devices) {
    print_row("  device",
              fmt::format("{} moves {} of input, {} of scratch and {} of output", each.path,
                          format_size(each.input_bytes), format_size(each.scratch_bytes),
                          format_size(each.output_bytes)));
  }
  print_row("limited by", plan.limiting_device);
}

} // namespace

int plan_command(std::span<const std::string> words) {
  flag_set flags("Options");
  flags.value("size", "SIZE", "plan for this much input")
      .value("output,o", "FILE", "the output; repeat it for parts")
      .value("checkpoint", "DIR", "plan for a sort with a checkpoint")
      .flag("json", "print the plan as JSON")
      .value("stats", "", nullptr)
      .include(order_flags())
      .include(operation_flags())
      .include(resources::flags());
  const arguments given(words, flags);
  if (given.print_help(
          "Usage: squaresort plan (INPUT... | --size SIZE) [--format F] [OPTION...]\n\nShows what "
          "'squaresort sort' would do, without sorting.\n",
          "  squaresort plan --size 10TB --format gensort --memory 8GiB -T /mnt/d0 -T /mnt/d1\n")) {
    return success;
  }

  file_job job = job_from_order_flags(given);
  const resources machine(given);
  machine.apply_to(job);
  job.inputs = given.operands();
  if (const auto size = given.one("size")) job.size = detail::parse_size(*size);
  job.outputs = given.outputs();
  job.stats = given.one("stats").value_or("");
  job.checkpoint = given.one("checkpoint").value_or("");
  choose_operations(given, job);
  given.refuse_unrepeated_flag();
  const plan_result plan = plan_files(job, machine.config.settings);
  if (given.has("json")) {
    print(detail::plan_to_json(plan));
    return success;
  }

  print_row("input", (plan.size_is_guessed ? "about " : "") + format_size(plan.input_bytes) +
                         " of " + detail::format_name(job));
  print_row("shape", machine.config.settings.shape == shape::square ? "square" : "fitted");
  print_geometry(plan);
  print_memory(plan);
  print_scratch(plan);
  print_devices(plan);
  print_row("bytes to move",
            fmt::format("{} ({}, {:.2f} times the input, before compression)", plan.bytes_moved,
                        format_size(plan.bytes_moved),
                        static_cast<double>(plan.bytes_moved) /
                            static_cast<double>(std::max<std::uint64_t>(plan.input_bytes, 1))));
  if (plan.memory_to_save_a_level != 0)
    print_row("save a level",
              "with --memory " + detail::format_budget(plan.memory_to_save_a_level));
  return success;
}

} // namespace squaresort::cli
