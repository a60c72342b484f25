#include "mpi/cluster_sort.hpp"

#include "common/preflight.hpp"
#include "common/sort_job.hpp"
#include "engine/columns.hpp"
#include "mpi/exchange.hpp"
#include "mpi/shared_pivots.hpp"
#include "stxxl/disks.hpp"

#include <fcntl.h>

namespace squaresort::mpi {
namespace {

using namespace detail;

std::vector<std::string> input_paths(const cli::arguments& given) {
  if (given.has("checkpoint"))
    throw usage_error("--checkpoint is not supported over MPI; 'squaresort sort' has it");
  std::vector<std::string> paths = given.inputs();
  for (const std::string& path : paths) {
    if (path == "-" || !input_file(path).stamp)
      throw usage_error("every rank reads its own share, so the input must be regular files, not a "
                        "pipe or standard input");
  }
  return paths;
}

/// Where the first record at or after `offset` starts.
std::uint64_t record_start(file_source& input, const record_layout& layout, std::uint64_t offset,
                           std::uint64_t total_bytes) {
  if (layout.fixed_bytes != 0) return round_up(offset, layout.fixed_bytes);
  if (offset == 0) return 0;
  input.select(--offset, total_bytes);
  for (std::string part(page_bytes, '\0');; offset += part.size()) {
    const std::size_t got = input.read(part, {});
    const std::size_t end = std::string_view(part.data(), got).find(layout.terminator);
    if (end != std::string_view::npos) return offset + end + 1;
    if (got == 0) return total_bytes;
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
  total.seconds = std::max(total.seconds, part.seconds);
  total.levels = std::max(total.levels, part.levels);
  total.disks.insert(total.disks.end(), part.disks.begin(), part.disks.end());
  if (total.phases.empty()) total.phases = part.phases;
}

} // namespace

cluster_sort::cluster_sort(communicator& world, const cli::arguments& given)
    : world_(world), format_(given), settings_(given),
      input_(input_paths(given), format_.source_settings(settings_.max_line_bytes())),
      total_bytes_(input_.size().value_or(0)),
      output_(given.required("output", "the ranks write one file")) {
  if (output_.is_stream())
    throw usage_error("every rank writes its own part, so the output must be a regular file, not a "
                      "pipe or device");
  if (settings_.config.settings.shape == shape::square)
    throw usage_error("--shape square is not supported over MPI");
  if (const auto path = given.one("stats"); path && world.rank() == 0)
    stats_.emplace(*path).require_apart_from(given.inputs(), output_);
  select_share();

  const std::vector<disk_spec> disks = disks_or_default(settings_.config, output_.folder());
  const std::uint64_t share = input_.size().value_or(0);
  plan_ = settings_.make_plan(format_.layout, share, disks, world.size() == 1);
  cli::check_space(disks,
                   {share + share / 128, format_.unique ? 0 : total_bytes_, output_.target()});
  if (world.rank() == 0) {
    cli::warn_of_ram_disks(settings_, disks);
    settings_.warn_of_memory();
  }
  register_disks(disks);
}

void cluster_sort::select_share() {
  const auto boundary = [this](std::uint64_t rank) {
    const std::uint64_t even =
        total_bytes_ / world_.size() * rank + total_bytes_ % world_.size() * rank / world_.size();
    return record_start(input_, format_.layout, even, total_bytes_);
  };
  const std::uint64_t begin = boundary(world_.rank());
  input_.select(begin, boundary(world_.rank() + 1));
}

std::string cluster_sort::job_description() const {
  return format_.description + ", " + std::to_string(total_bytes_) +
         " bytes of input and a budget of " + std::to_string(settings_.config.settings.memory) +
         " bytes";
}

std::string cluster_sort::create_output() {
  target_ = file::duplicate(
      (world_.size() == 1 ? output_.open() : output_.open_named(output_.unused_name(), false)).fd(),
      output_.name());
  cleanup_.emplace(output_.temporary());
  if (!format_.unique) std::ignore = target_.reserve(0, total_bytes_);
  return output_.temporary().empty() ? "" : std::filesystem::absolute(output_.temporary());
}

void cluster_sort::open_output(const std::string& path) {
  if (world_.size() == 1) return;
  // Any rank that is told to end removes it, since rank 0 may be dead.
  if (world_.rank() > 0) cleanup_.emplace(path);
  // Ranks share the pages where their parts meet. Without O_DSYNC, an NFS client may write back
  // the whole page, with stale bytes in place of its neighbour's. Whole pages go by direct I/O.
  target_ = file::open(path, O_WRONLY | O_DSYNC,
                       output_.name() + ", which must be on a file system that all ranks share");
  target_ = file::duplicate(target_.fd(), output_.name()); // Later messages need no such hint.
}

void cluster_sort::run() {
  cli::sort_job work(format_, settings_, managed_disks(),
                     settings_.shows_progress() && world_.rank() == 0);
  sort_context& context = work.engine;

  file_writer writer(target_, true, plan_.ring_bytes);
  const std::uint64_t output_size = sort(context, writer);
  context.enter("sync");
  writer.close();
  target_.sync();
  target_.close();
  input_.check_unchanged();

  cli::rank_report own{context.summary(), writer.bytes_written(), world_.bytes_sent()};
  own.figures.bytes_read += input_.bytes_read();
  own.figures.bytes_written += writer.bytes_written();
  finish(own, output_size);
}

std::uint64_t cluster_sort::sort(sort_context& context, file_writer& writer) {
  const std::uint64_t share = input_.size().value_or(0);
  context.enter("columns");
  context.expect(2 * share);
  context.space->expect(share);
  piece_sorter workers(context, plan_);
  column_set columns(context, plan_, workers);
  loader records = context.input_loader(input_);
  columns.read(records, UINT64_MAX);

  // Two buckets are being read, and a third, with some room for chance, arrives from the others.
  const std::size_t exchange_bytes = world_.size() == 1 ? 0 : plan_.data_bytes * 2 / 5;
  columns.reduce(plan_.data_bytes - exchange_bytes);
  context.figures.levels = columns.levels();

  context.enter("buckets");
  const std::string preamble = input_.preamble();
  if (world_.rank() == 0) writer.append(preamble);
  bucket_exchange exchange(world_, context, workers, writer, exchange_bytes, preamble.size());
  skew_transpose transpose(
      context.format, workers, columns.columns(),
      {.memory_bytes = plan_.data_bytes - exchange_bytes - columns.resident_bytes(),
       .scratch = context.after_last_pass,
       .agree = [&](std::optional<pivot> proposed) {
         return agree_on_pivot(world_, context.format, std::move(proposed));
       }});
  while (std::optional<slice_list> slices = transpose.next()) {
    const std::size_t size = total_bytes(*slices);
    exchange.round(std::move(*slices));
    context.advance(size);
  }
  return exchange.output_size();
}

void cluster_sort::finish(const cli::rank_report& own, std::uint64_t output_size) {
  // Rank 0 gets these only when every rank's part is durable.
  const std::vector<std::uint64_t> output_bytes = world_.all_gather(own.output_bytes);
  const std::vector<std::uint64_t> network_bytes = world_.all_gather(own.network_bytes);
  const std::vector<std::string> texts = world_.gather(cli::report_to_json(own.figures));
  if (world_.rank() == 0) {
    output_.finish(output_size);
    input_.check_unchanged(); // Again, since the output may replace an input that has grown.
    if (stats_) {
      report total;
      std::vector<cli::rank_report> ranks;
      for (std::size_t rank = 0; rank < texts.size(); ++rank) {
        ranks.push_back(
            {cli::report_from_json(texts[rank]), output_bytes[rank], network_bytes[rank]});
        add_to_total(total, ranks.back().figures);
      }
      stats_->write(cli::report_to_json(total, ranks));
      stats_->publish();
    }
    output_.publish();
  }
  std::ignore = world_.sum(0); // No rank reports success before that.
}

} // namespace squaresort::mpi
