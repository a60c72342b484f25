#include "mpi/cluster_sort.hpp"

#include <fcntl.h>

#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "common/progress_display.hpp"
#include "engine/fitted_shape.hpp"
#include "formats/input_sequence.hpp"
#include "mpi/exchange.hpp"
#include "mpi/shared_pivots.hpp"

namespace squaresort::mpi {
namespace {

using namespace detail;

file_job make_job(const communicator& world, const cli::arguments& given,
                  const cli::resources& machine) {
  file_job job = cli::job_from_order_flags(given);
  machine.apply_to(job);
  if (given.has("checkpoint"))
    throw usage_error("--checkpoint is not supported over MPI; 'squaresort sort' has it");
  if (given.has("limit"))
    throw usage_error("--limit is not supported over MPI; 'squaresort sort' has it");
  if (machine.config.settings.shape == shape::square)
    throw usage_error("--shape square is not supported over MPI");
  job.inputs = given.inputs();
  for (const std::string& path : job.inputs) {
    if (path == "-" || !input_file(system_calls::real(), path).stamp)
      throw usage_error("every rank reads its own share, so the input must be regular files, not a "
                        "pipe or standard input");
  }
  if (given.outputs().size() > 1)
    throw usage_error("the ranks write one file, not parts; 'squaresort sort' writes those");
  job.outputs = {given.required("output", "the ranks write one file")};
  if (world.rank() == 0) job.stats = given.one("stats").value_or("");
  else job.on_warning = nullptr;
  return job;
}

std::unique_ptr<file_format> make_bare_format(const file_job& job, std::uint64_t seed) {
  std::unique_ptr<file_format> format = make_format(job, seed);
  format->prefer_bare_records();
  return format;
}

/// Ranks divide the input and the output by the records' own bytes.
void refuse_conversions(const sort_setup& setup) {
  const auto refuse = [](const std::string& what) {
    throw usage_error(what + " is not supported over MPI; 'squaresort sort' has it");
  };
  if (const std::string name = format_name(setup.job); setup.format.writer->copies())
    refuse(name == "lines" ? "a key with -V, -h, -M, -d, -i or -R" : "the format " + name);
  if (setup.format.writer->states_count() && setup.job.unique) refuse("--unique for npy");
  if (setup.compressors.front()) refuse("a compressed output");
  for (const input_set::entry& each : setup.inputs.entries()) {
    if (!each.record_bytes)
      refuse((each.is_decoded ? "the compressed input " : "the UTF-16 input ") + each.file.name);
  }
}

void add_to_total(report& total, const report& part) {
  total.records += part.records;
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

cluster_sort::cluster_sort(communicator& world, const cli::arguments& given)
    : world_(world), machine_(given), job_(make_job(world, given, machine_)),
      format_(make_bare_format(job_, machine_.config.settings.seed)),
      setup_(job_, *format_, machine_.config.settings) {
  if (setup_.outputs.part(0).is_stream())
    throw usage_error("every rank writes its own part, so the output must be a regular file, not a "
                      "pipe or device");
  refuse_conversions(setup_);
  share_begin_ = share_start(world.rank());
  share_end_ = share_start(world.rank() + 1);
  plan_request request =
      setup_.budget.request(format_->layout(), share_end_ - share_begin_, setup_.disks);
  request.keep_input = request.keep_last_column = world.size() == 1;
  plan_ = make_plan(request);
  space_needs needed = setup_.needs(plan_);
  needed.claims_nothing = world.rank() > 0; // Or each rank would claim the whole output.
  setup_.check_room(needed);
  disks_ = setup_.open_disks();
}

/// Where the first record at or after an even share of the input starts.
std::uint64_t cluster_sort::share_start(std::uint64_t rank) {
  const std::uint64_t total = setup_.inputs.size().value();
  const record_layout& layout = format_->layout();
  std::uint64_t offset =
      total / world_.size() * rank + total % world_.size() * rank / world_.size();
  if (layout.fixed_bytes != 0) return round_up(offset, layout.fixed_bytes);
  if (offset == 0) return 0;
  input_sequence rest(setup_.inputs, --offset);
  for (std::string part(page_bytes, '\0');; offset += part.size()) {
    const std::size_t got = rest.read(part, {});
    const std::size_t end = std::string_view(part.data(), got).find(layout.terminator);
    if (end != std::string_view::npos) return offset + end + 1;
    if (got == 0) return total;
  }
}

std::string cluster_sort::job_description() const {
  return format_->description + ", " + std::to_string(setup_.inputs.size().value()) +
         " bytes of input and a budget of " + std::to_string(setup_.budget.memory_bytes) + " bytes";
}

std::string cluster_sort::create_output() {
  target_ =
      (world_.size() == 1 ? setup_.outputs.open(0, {}) : setup_.outputs.open_shared()).duplicate();
  if (!job_.unique) std::ignore = target_.reserve(0, setup_.inputs.size().value());
  const std::filesystem::path& name = setup_.outputs.part(0).temporary();
  return name.empty() ? "" : std::filesystem::absolute(name);
}

void cluster_sort::open_output(const std::string& path) {
  if (world_.size() == 1) return;
  // Any rank that is told to end removes it, since rank 0 may be dead.
  if (world_.rank() > 0) cli::remove_on_signal(path);
  // Ranks share the pages where their parts meet. Without O_DSYNC, an NFS client may write back
  // the whole page, with stale bytes in place of its neighbour's. Whole pages go by direct I/O.
  const std::string& name = setup_.outputs.part(0).name();
  target_ = file::open(setup_.calls, path, O_WRONLY | O_DSYNC,
                       name + ", which must be on a file system that all ranks share");
  target_ = file::duplicate(setup_.calls, target_.fd(), name); // Later messages need no such hint.
}

void cluster_sort::run() {
  cli::progress_display display(machine_.shows_progress() && world_.rank() == 0);
  setup_.budget.engine.progress = [&](const progress& now) { display.update(now); };
  const std::unique_ptr<sort_context> context = setup_.make_context(std::move(disks_));
  file_writer writer(target_, {plan_.ring_bytes, setup_.layout.home_of(0)});
  const std::uint64_t output_size = sort(*context, writer);

  context->enter("sync");
  writer.close();
  target_.sync();
  target_.close();
  setup_.inputs.check_unchanged();
  rank_report own{context->summary(), writer.bytes_written(), world_.bytes_sent()};
  own.figures.bytes_read += setup_.inputs.bytes_read();
  own.figures.bytes_written += writer.bytes_written();
  finish(own, output_size);
}

std::uint64_t cluster_sort::sort(sort_context& context, file_writer& writer) {
  const std::uint64_t share = share_end_ - share_begin_;
  context.enter("columns");
  context.expect(2 * share);
  context.space->expect(share);
  piece_sorter workers(context, plan_);
  fitted_sort steps(context, plan_, workers);
  input_sequence input(setup_.inputs, share_begin_, share_end_);
  std::array tracks{track{&input}};
  loader records = context.input_loader(tracks);
  steps.read(records);

  // Two buckets are being read, and a third, with some room for chance, arrives from the others.
  const std::size_t exchange_bytes = world_.size() == 1 ? 0 : plan_.data_bytes * 2 / 5;
  const std::string start =
      format_->writer->start(setup_.inputs.start(), setup_.inputs.size().value());
  if (world_.rank() == 0) writer.append(start);
  bucket_exchange exchange(world_, context, workers, writer, exchange_bytes, start.size());
  fitted_sort::bucket_settings buckets{context.after_last_pass, plan_.data_bytes - exchange_bytes};
  if (world_.size() > 1) {
    buckets.agree = [&](std::optional<pivot> proposed) {
      return agree_on_pivot(world_, context.order, std::move(proposed));
    };
  }
  steps.start_buckets(std::move(buckets));
  context.figures.levels = steps.levels();
  while (std::optional<slice_list> slices = steps.next_bucket()) exchange.round(std::move(*slices));
  output_records_ = exchange.own_records();
  return exchange.output_size();
}

void cluster_sort::finish(const rank_report& own, std::uint64_t output_size) {
  // Rank 0 gets these only when every rank's part is durable.
  const std::vector<std::uint64_t> output_bytes = world_.all_gather(own.output_bytes);
  const std::vector<std::uint64_t> network_bytes = world_.all_gather(own.network_bytes);
  const std::uint64_t output_records = world_.sum(output_records_);
  const std::vector<std::string> texts = world_.gather(report_to_json(own.figures));
  if (world_.rank() == 0) {
    setup_.outputs.part(0).finish(output_size);
    report total;
    std::vector<rank_report> ranks;
    for (std::size_t rank = 0; rank < texts.size(); ++rank) {
      ranks.push_back({report_from_json(texts[rank]), output_bytes[rank], network_bytes[rank]});
      add_to_total(total, ranks.back().figures);
    }
    total.limiting_device = std::ranges::max(total.devices, {}, &report::device::busy_seconds).path;
    total.outputs = {{job_.outputs.front(), output_records, output_size}};
    setup_.outputs.write_stats(report_to_json(total, ranks));
    setup_.outputs.publish(setup_.inputs);
  }
  std::ignore = world_.sum(0); // No rank reports success before that.
}

} // namespace squaresort::mpi
