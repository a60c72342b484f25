#include "mpi/cluster_sort.hpp"

#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "common/progress_display.hpp"
#include "mpi/waves.hpp"

#include <fmt/format.h>

namespace squaresort::mpi {
namespace {

using namespace detail;

[[noreturn]] void refuse(const std::string& what) {
  throw usage_error(what + " is not supported over MPI; 'squaresort sort' has it");
}

cli::resources resources_in(const cli::arguments& given, const environment& machine) {
  cli::resources found(given);
  found.config.settings.environment = machine;
  return found;
}

file_job make_job(const communicator& world, const cli::arguments& given,
                  const cli::resources& machine) {
  file_job job = cli::job_from_order_flags(given);
  machine.apply_to(job);
  if (given.has("checkpoint")) refuse("--checkpoint");
  if (given.has("limit")) refuse("--limit");
  if (machine.config.settings.shape == shape::square) refuse("--shape square");
  job.inputs = given.inputs();
  for (const std::string& path : job.inputs) {
    if (path == "-" || !input_file(system_calls::real(), path).stamp)
      throw usage_error("every rank reads its own share, so the input must be regular files, not a "
                        "pipe or standard input");
  }
  if (!given.has("output")) throw usage_error("--output is required: the ranks write to files");
  job.outputs = given.outputs();
  if (world.rank() == 0) job.stats = given.one("stats").value_or("");
  else job.on_warning = nullptr;
  return job;
}

/// A rank has to know where its bytes go before they are written.
void refuse_unplaced_output(const sort_setup& setup) {
  for (std::size_t part = 0; part < setup.outputs.num_parts(); ++part) {
    const output_file& output = setup.outputs.parts()[part];
    if (output.is_stream())
      throw usage_error(
          "every rank writes its own share, so the output must be a regular file, not "
          "a pipe or device");
    if (setup.compressors[part]) refuse("compressing " + output.name());
  }
  if (setup.inputs.start().encoding.value_or(text_encoding::bytes) != text_encoding::bytes)
    refuse("UTF-16 text");
}

void add_to_total(report& total, const report& part) {
  total.records += part.records;
  total.blank_rows += part.blank_rows;
  total.input_bytes += part.input_bytes;
  total.bytes_read += part.bytes_read;
  total.bytes_written += part.bytes_written;
  total.columns += part.columns;
  total.buckets += part.buckets;
  total.peak_scratch_bytes += part.peak_scratch_bytes;
  total.kernel = part.kernel;
  total.seconds = std::max(total.seconds, part.seconds);
  total.levels = std::max(total.levels, part.levels);
  total.disks.insert(total.disks.end(), part.disks.begin(), part.disks.end());
  total.devices.insert(total.devices.end(), part.devices.begin(), part.devices.end());
  if (total.phases.empty()) total.phases = part.phases;
}

} // namespace

cluster_sort::cluster_sort(communicator& world, const cli::arguments& given,
                           const environment& machine)
    : world_(world), machine_(resources_in(given, machine)), job_(make_job(world, given, machine_)),
      format_(
          make_format(job_, {.seed = machine_.config.settings.seed, .prefers_bare_records = true})),
      setup_(job_, *format_, machine_.config.settings), output_(world, setup_) {
  refuse_unplaced_output(setup_);
  share_start_ = find_share_start(setup_.inputs, world.rank(), world.size());
}

std::string cluster_sort::job_description() const {
  std::uint64_t input_bytes = 0;
  for (const input_set::entry& each : setup_.inputs.entries())
    input_bytes += each.file.stamp ? each.file.stamp->size : 0;
  return fmt::format("{}, {} bytes of input in {} files, {} parts and a budget of {} bytes",
                     format_->description, input_bytes, job_.inputs.size(), job_.outputs.size(),
                     setup_.budget.memory_bytes);
}

void cluster_sort::open_disks() {
  const std::uint64_t share_bytes = share_.value().guessed_bytes;
  plan_request request = setup_.budget.request(format_->layout(), share_bytes, setup_.disks);
  request.size_is_guessed = !setup_.inputs.size();
  // Stretches are to the planner what parts are, and one may be under way for each rank.
  request.num_parts = job_.outputs.size() + world_.size();
  request.output_devices = std::max<std::size_t>(output_.num_devices(), world_.size());
  request.keep_input = false;
  request.keep_last_column = world_.size() == 1;
  plan_ = make_plan(request);
  if (const std::size_t num_parts = job_.outputs.size(); num_parts > 1) {
    // Parts are cut by the frames' samples, so a small input needs small frames.
    plan_.frame_bytes = std::clamp<std::uint64_t>(
        round_down(share_bytes / num_parts / 64, page_bytes), page_bytes, plan_.frame_bytes);
  }
  space_needs needed = setup_.needs(plan_);
  needed.claims_nothing = world_.rank() > 0; // Or each rank would claim the whole output.
  setup_.check_room(needed);
  disks_ = setup_.open_disks();
}

void cluster_sort::run() {
  cli::progress_display display(machine_.shows_progress() && world_.rank() == 0);
  setup_.budget.engine.progress = [&](const progress& now) { display.update(now); };
  const std::unique_ptr<sort_context> context = setup_.make_context(std::move(disks_));
  const row_totals rows = sort(*context);

  context->enter("sync");
  setup_.inputs.check_unchanged();
  std::vector<report::output> parts = output_.finish();
  report own = context->summary();
  own.input_bytes -= rows.key_bytes;
  own.blank_rows = rows.blank_rows;
  own.bytes_read += setup_.inputs.bytes_read();
  own.bytes_written += output_.bytes_written;
  gather_reports(own);
  total_.outputs = std::move(parts);
}

row_totals cluster_sort::sort(sort_context& context) {
  const input_share& share = share_.value();
  context.enter("columns");
  context.expect(2 * share.guessed_bytes);
  context.space->expect(share.guessed_bytes);
  piece_sorter workers(context, plan_);
  fitted_sort steps(context, plan_, workers);
  input_sequence input(setup_.inputs, share.ranges);
  std::array tracks{track{.from = &input, .guessed_bytes = share.guessed_bytes}};
  loader records = context.input_loader(tracks);
  steps.read(records);
  for (const std::string& each : world_.gather(format_->assumptions())) format_->assume(each);
  format_->review->deliver(job_, true);

  std::vector<input_progress> progress(job_.inputs.size());
  input.note_progress(UINT64_MAX, progress);
  row_totals totals;
  for (const input_progress& each : progress) totals += each.totals;

  wave_writer(world_, context, plan_, workers, *format_, output_).write(steps, totals);
  context.figures.levels = steps.levels();
  return totals;
}

void cluster_sort::gather_reports(const report& own) {
  // While parts take their names, a hidden name may hold the old file or the only new one.
  if (job_.outputs.size() > 1) cli::remove_nothing_on_signal();
  const std::vector<std::uint64_t> output_bytes = world_.all_gather(output_.bytes_written);
  const std::vector<std::uint64_t> network_bytes = world_.all_gather(world_.bytes_sent());
  for (const std::string& text : world_.gather(report_to_json(own))) {
    const std::size_t rank = ranks_.size();
    ranks_.push_back({report_from_json(text), output_bytes[rank], network_bytes[rank]});
    add_to_total(total_, ranks_.back().figures);
  }
}

void cluster_sort::publish() {
  total_.limiting_device = std::ranges::max(total_.devices, {}, &report::device::busy_seconds).path;
  setup_.outputs.write_stats(report_to_json(total_, ranks_));
  setup_.outputs.publish(setup_.inputs);
}

} // namespace squaresort::mpi
