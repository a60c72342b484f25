#include "job/check/tally.hpp"
#include "job/file_jobs.hpp"
#include "job/input/input_tracks.hpp"
#include "job/setup/job_setup.hpp"

#include <fmt/format.h>

#include <set>

namespace squaresort::detail {
namespace {

/// What a sort of `originals` would have put on top.
input_review::expected_start start_after_sorting(const input_set& originals) {
  input_review::expected_start expected;
  const preamble start = originals.start();
  const bool all_seen = std::ranges::all_of(originals.entries(), &input_set::entry::was_seen);
  if (!start.mark.empty() || (all_seen && start.encoding)) expected.has_mark = !start.mark.empty();
  if (all_seen && start.encoding) {
    expected.most_header_lines = count_bytes(start.header, *originals.format().traits().line_end);
  }
  return expected;
}

/// A sort writes a mark on every part or on none.
bool has_marks_on_only_some(const input_set& parts) {
  return !parts.start().mark.empty() &&
         std::ranges::any_of(parts.entries(), &input_set::entry::lacks_mark);
}

check_result check_inputs(const file_job& job, file_format& format, input_review& review,
                          const options& settings) {
  if (job.count)
    throw usage_error("a count changes the records; check the result by its keys alone",
                      {{"count"}});
  if (job.unique && !job.against.empty()) {
    throw usage_error("a comparison with the original takes all records, so it cannot follow a "
                      "unique sort; leave one out",
                      {{"against"}, {"unique"}});
  }
  if (job.only_order && !job.against.empty())
    throw usage_error("a comparison with the original needs more than the order; leave one out",
                      {{"against"}, {"only-order"}});
  const unsigned threads = std::min(with_defaults(settings).threads, max_threads);
  device_set devices(system_calls::of(settings.environment), job.disk_type);
  // The originals come first, so that a table is read as its sort has read it.
  const compression codecs(job);
  const input_set::surroundings around{devices, format, review, codecs};
  input_set originals(around, job.against, {.threads = threads},
                      [](const std::string& /*path*/) { return false; });
  const std::set<std::string_view> unsorted(job.against.begin(), job.against.end());
  const auto should_be_sorted = [&](const std::string& path) { return !unsorted.contains(path); };
  review.expected = start_after_sorting(originals);
  std::optional<input_set> inputs;
  inputs.emplace(around, required_inputs(job), read_limits{.threads = threads}, should_be_sorted);
  if (!review.expected.has_mark && has_marks_on_only_some(*inputs)) {
    review.expected.has_mark = false;
    inputs.emplace(around, job.inputs, read_limits{.threads = threads}, should_be_sorted);
  }
  inputs->look_at_pipes(1, settings.stop_token);

  const auto count = [&](input_set& files, bool check_order) {
    const std::size_t lanes = job.only_order ? 1 : count_lanes(files, 0);
    files.allowance.limits.threads = static_cast<unsigned>(divide_up(threads, lanes));
    tally_counter counter(format.checking_order(),
                          {check_order, job.unique, format.traits().has_crc_checksum,
                           format.traits().carries_keys ? &format : nullptr, job.only_order,
                           job.group > 0},
                          threads);
    input_tracks records(files, {lanes, true, 8 * mib});
    counter.add(records.tracks(), settings.stop_token);
    format.conclude(records.progress().totals);
    return counter.result();
  };
  const auto checksum = [&](const tally& found) {
    return fmt::format("{:x}", format.traits().has_crc_checksum ? found.crc_sum : found.hash_sum);
  };

  const tally found = count(*inputs, !job.shuffle);
  check_result result{!found.first_disorder,
                      found.records,
                      found.duplicates,
                      found.first_disorder,
                      job.only_order ? "" : checksum(found),
                      {}};
  result.disorder_record = found.disorder_record;
  if (found.first_disorder && job.inputs.size() == 1) {
    result.disorder_place =
        format.name_record(*found.first_disorder, inputs->entries().front().header_lines);
  }
  if (!job.against.empty()) {
    const tally other = count(originals, false);
    result.against = {other.records, checksum(other), found.same_records(other),
                      inputs->start().same_text(originals.start())};
  }
  return result;
}

} // namespace

check_result check_files(const file_job& job, file_format& format, const options& settings) {
  input_review review(job);
  check_result result =
      on_sorted_inputs(review, [&] { return check_inputs(job, format, review, settings); });
  if (!result.sorted) review.refuse_suspect();
  return result;
}

} // namespace squaresort::detail
