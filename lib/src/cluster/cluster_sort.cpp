#include "cluster/cluster_sort.hpp"

#include "cluster/exchange.hpp"
#include "cluster/waves.hpp"
#include "formats/order_description.hpp"
#include "job/checkpoint/checkpoint.hpp"
#include "job/checkpoint/json_fields.hpp"
#include "job/file_jobs.hpp"
#include "job/output/report_json.hpp"
#include "support/invariant.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <unistd.h>

namespace squaresort::detail {
namespace {

void add_to_total(report& total, const report& part) {
  total.records += part.records;
  total.blank_rows += part.blank_rows;
  total.input_bytes += part.input_bytes;
  total.bytes_read += part.bytes_read;
  total.bytes_written += part.bytes_written;
  total.columns += part.columns;
  total.buckets += part.buckets;
  total.resumed_bytes += part.resumed_bytes;
  total.peak_scratch_bytes += part.peak_scratch_bytes;
  total.kernel = part.kernel;
  total.seconds = std::max(total.seconds, part.seconds);
  total.levels = std::max(total.levels, part.levels);
  total.disks.insert(total.disks.end(), part.disks.begin(), part.disks.end());
  total.devices.insert(total.devices.end(), part.devices.begin(), part.devices.end());
  if (total.phases.empty()) total.phases = part.phases;
}

/// For each path, how many of them sort before it. That is the same under any mount point.
std::string order_of(const std::vector<std::string>& paths) {
  std::vector<std::string_view> sorted(paths.begin(), paths.end());
  std::ranges::sort(sorted);
  std::string ranks;
  for (const std::string_view each : paths)
    ranks += fmt::format("{} ", std::ranges::lower_bound(sorted, each) - sorted.begin());
  return ranks;
}

} // namespace

cluster_sort::cluster_sort(messenger& world, const file_job& job, options settings,
                           input_state state)
    : world_(world), job_(state == input_state::sorted ? as_merge(in_full(job)) : in_full(job)) {
  if (state == input_state::sorted) settings.shape = shape::fitted;
  if (!job.checkpoint.empty()) job_.checkpoint += fmt::format("/rank-{}", world.rank());
  format_context own;
  world.together([&] { own = context_of(job_, settings); });
  // A rank that had saved nothing must read its share by the rules that the others began with.
  const auto rules = static_cast<rule_set>(world.least(static_cast<std::uint64_t>(own.rules)));
  system_calls& calls = system_calls::of(settings.environment);
  world.together([&] {
    format_ = make_format(job_, context_of(rules, settings));
    publishing_ = std::make_unique<job_publication>(job_, calls, format_->identity(), state);
  });
  recover(calls);
  if (is_done_) return;
  world.together([&] {
    setup_ = std::make_unique<job_setup>(job_, *format_, review_, settings,
                                         job_kind{state, world.size()});
    outputs_ = std::make_unique<job_outputs>(*setup_, *publishing_);
    setup_->settle();
  });
  require_same_job();
  share_ = share_inputs(world, setup_->inputs, !job.checkpoint.empty());
  world.together([this] { open_disks(); });
  output_ = std::make_unique<shared_output>(world, *setup_, *outputs_, publishing_->names());
}

void cluster_sort::recover(system_calls& calls) {
  job_publication::recovery found;
  world_.together([&] {
    if (world_.rank() == 0) found = publishing_->recover();
  });
  is_done_ = world_.greatest(found.is_done ? 1 : 0) != 0;
  if (world_.greatest(found.spent_checkpoint ? 1 : 0) != 0)
    world_.together([&] {
      checkpoint::discard_spent(calls, job_);
      ::rmdir(job_.checkpoint.c_str());
    });
  world_.together([&] {
    if (world_.rank() > 0) return;
    if (is_done_) own_ = publishing_->conclude();
    else publishing_->start_afresh();
  });
}

void cluster_sort::require_same_job() {
  std::vector<setting> identity = setup_->identity();
  const std::string collation = take_collation(identity);
  std::string order;
  for (const setting& each : identity)
    order += "--" + each.name + (each.value.empty() ? " " : " " + each.value + " ");
  std::uint64_t input_bytes = 0;
  // Ranks name a file by its place in the list, which a glob on each node need not give alike.
  std::string files = order_of(job_.inputs) + order_of(job_.outputs);
  for (const input_set::entry& each : setup_->inputs.entries()) {
    input_bytes += each.file.stamp ? each.file.stamp->size : 0;
    files += fmt::format("{} ", input_bytes);
  }
  for (const codec_choice& each : setup_->output_codecs)
    files += each.kind != nullptr ? each.kind->name : "none";
  const std::string own = fmt::format(
      "{}with {} bytes of input in {} files, {} parts and a budget of {} bytes", order, input_bytes,
      job_.inputs.size(), job_.outputs.size(), setup_->budget.memory_bytes);
  const std::string first = world_.broadcast(own);
  const std::string first_collation = world_.broadcast(collation);
  const std::string first_files = world_.broadcast(files);
  world_.together([&] {
    if (own != first)
      throw usage_error("it has " + own + ", but rank 0 has " + first +
                        "; give every rank the same order, input, output and --memory");
    if (files != first_files)
      throw usage_error("it has other inputs or outputs than rank 0, or has them in another order; "
                        "give every rank the same list");
    if (collation != first_collation)
      throw usage_error("the locale has another order here than for rank 0; use nodes with the "
                        "same version of the C library and of its locales");
  });
}

void cluster_sort::open_disks() {
  journal_ = job_.checkpoint.empty()
                 ? std::make_unique<job_journal>(*setup_, *outputs_)
                 : std::make_unique<checkpoint>(*setup_, *outputs_, share_.name);
  plan_ = setup_->plan({share_.guessed_bytes, journal_->terms().inherited_frame_bytes});
  space_needs needed = journal_->remaining(setup_->needs(plan_));
  needed.claims_nothing = world_.rank() > 0; // Or each rank would claim the whole output.
  setup_->check_room(needed);
  context_ = setup_->make_context(journal_->open_disks(plan_));
}

void cluster_sort::run() {
  if (is_done_) return;
  row_totals rows;
  {
    input_tracks::settings chosen = setup_->track_settings(plan_);
    if (chosen.numbers_records) number_share(world_, setup_->inputs, share_, chosen.lanes);
    chosen.share = &share_.ranges;
    reading_progress done = journal_->saved_input();
    const input_range first = share_.ranges.empty() ? input_range{0} : share_.ranges.front();
    if (!done.inputs.empty())
      done.inputs[first.input].num_bytes =
          std::max(done.inputs[first.input].num_bytes, first.begin);
    input_tracks input(setup_->inputs, chosen, std::move(done));
    journal_->attach({context_.get(), &plan_, &input, nullptr, first.begin});
    piece_sorter workers(*context_, plan_);
    fitted_sort steps(*context_, plan_, workers, *journal_);
    rows = on_sorted_inputs(review_, [&] { return read(steps, input); });
    write(steps, workers, rows);
    context_->figures.levels = steps.levels();
  }
  context_->enter("sync");
  setup_->inputs.check_unchanged();
  std::vector<report::output> parts = output_->finish();
  own_ = context_->summary();
  own_.outputs = std::move(parts);
  own_.bytes_written += output_->bytes_written;
  add_reading(own_, setup_->inputs, rows);
}

row_totals cluster_sort::read(fitted_sort& steps, input_tracks& input) {
  context_->enter("columns");
  context_->expect(2 * share_.guessed_bytes -
                   std::min(share_.guessed_bytes, context_->figures.input_bytes));
  context_->space->expect(share_.guessed_bytes);
  if (setup_->merges()) {
    steps.merge(input.tracks());
  } else {
    loader records(input.tracks(), *context_);
    steps.read(records);
  }
  row_totals rows = input.progress().totals;
  for (const std::string& each : world_.gather(format_->learnt())) format_->learn(each);
  row_totals of_all;
  for (const std::string& each : world_.gather(as_json(rows).dump())) {
    row_totals of_one;
    read_json(json_value::parse(each), of_one);
    of_all += of_one;
  }
  // Only rank 0 has the others' totals. With a limit of 0, the inputs may be left unread.
  if (world_.rank() == 0 && job_.limit != 0) format_->conclude(of_all);
  return rows;
}

bool cluster_sort::has_predictable_size() const {
  return !setup_->drops_records() && !setup_->compresses() &&
         setup_->inputs.start().encoding.value_or(text_encoding::bytes) == text_encoding::bytes;
}

void cluster_sort::write(fitted_sort& steps, piece_sorter& workers, const row_totals& rows) {
  // Two buckets are being read, and a third, with some room for chance, arrives from the others.
  // A fourth may wait for its place.
  const bool stages = !has_predictable_size();
  const std::size_t for_buckets = stages ? plan_.data_bytes / 3 * 2 : plan_.data_bytes;
  const std::size_t exchange_bytes = world_.size() == 1 ? 0 : for_buckets / 5 * 2;
  bucket_source& source = steps.result(for_buckets - exchange_bytes);
  context_->enter("buckets");
  const rank_columns own{steps.columns(), source.memory_bytes()};
  const auto [stretches, ranks_lie_apart] =
      divide_into_stretches(world_, *context_, workers, own, job_.outputs.size(), !stages);

  std::vector<std::uint64_t> part_bytes(job_.outputs.size());
  for (const stretch& each : stretches) part_bytes[each.part] += bytes_left(each.cursors);
  world_.sum_each(part_bytes);
  // Only a stretch that another follows in its part needs its size.
  std::vector<std::uint64_t> sizes(stretches.size());
  if (stretches.size() > job_.outputs.size())
    sizes = measure_stretches(
        *format_, workers, source, stretches,
        context_->figures.resumed_bytes == 0 ? std::optional(rows.restored_bytes) : std::nullopt);
  world_.sum_each(sizes);
  std::vector<std::uint64_t> offsets = output_->begin(part_bytes);

  std::deque<stretch_sink> sinks;
  std::vector<output_part> places;
  std::vector<section> sections;
  std::vector<std::uint64_t> ends;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    const std::size_t part = stretches[i].part;
    places.push_back(
        {&sinks.emplace_back(*setup_, output_->sink_settings(part, offsets[part]), stages)});
    sections.push_back({i, i + 1, stretches[i].cursors});
    ends.push_back(offsets[part] += sizes[i]);
  }
  const std::size_t at_once = setup_->drops_records() ? 1
                              : ranks_lie_apart       ? world_.size()
                                                : world_.least(setup_->layout.num_output_devices());
  bucket_exchange ranks(world_, *context_, *format_, sinks, stages, exchange_bytes);
  bucket_writer(*context_, plan_, workers, source, places)
      .write(std::move(sections), make_waves(world_, own, stretches, at_once), ranks);
  context_->figures.buckets = ranks.num_rounds();
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    invariant(stretches.size() <= job_.outputs.size() || sinks[i].end_offset == ends[i],
              "a stretch ends where the next begins");
    output_->add(stretches[i].part, sinks[i]);
  }
}

report cluster_sort::publish() {
  if (is_done_) return own_;
  // From here on the hidden files are rank 0's affair, as they may soon hold the only copy of a
  // record.
  if (world_.rank() > 0 && job_.on_temporary_file) job_.on_temporary_file({});
  report total;
  total.outputs = std::exchange(own_.outputs, {});
  std::vector<rank_report> ranks;
  const std::vector<std::uint64_t> output_bytes = world_.all_gather(output_->bytes_written);
  const std::vector<std::uint64_t> network_bytes = world_.all_gather(world_.bytes_sent());
  for (const std::string& text : world_.gather(report_to_json(own_))) {
    ranks.push_back(
        {report_from_json(text), output_bytes[ranks.size()], network_bytes[ranks.size()]});
    add_to_total(total, ranks.back().figures);
  }
  world_.together([&] {
    if (world_.rank() > 0) return;
    total.limiting_device = std::ranges::max(total.devices, {}, &report::device::busy_seconds).path;
    for (const report::output& each : total.outputs) outputs_->note(each, 0);
    outputs_->publish(total, ranks, {});
  });
  world_.together([&] {
    journal_->discard();
    journal_.reset();
    if (!job_.checkpoint.empty()) ::rmdir(job_.checkpoint.c_str());
  });
  // Until rank 0 ends the publication, the same command would only finish it.
  publishing_->end();
  return total;
}

} // namespace squaresort::detail
