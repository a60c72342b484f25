#include "job/file_jobs.hpp"

#include <fmt/format.h>

#include "formats/input_tracks.hpp"
#include "job/sort_setup.hpp"
#include "job/tally.hpp"

namespace squaresort::detail {

check_result check_files(const file_job& job, const file_format& format, const options& settings) {
  device_set devices(system_calls::of(settings.environment), job.disk_type);
  input_set inputs(devices, required_inputs(job), format);
  input_set originals(devices, job.against, format);
  if (job.unique && !job.against.empty()) {
    throw usage_error("a comparison with the original takes all records, so it cannot follow a "
                      "unique sort; leave one out",
                      {{"against"}, {"unique"}});
  }
  const auto count = [&](input_set& files, bool check_order) {
    tally_counter counter(*format.checking_order,
                          {check_order, job.unique, format.has_crc_checksum},
                          std::min(with_defaults(settings).threads, max_threads));
    input_tracks records(files, {count_lanes(files, 0), true, 8 * mib});
    counter.add(records.tracks(), settings.stop_token);
    return counter.result();
  };
  const auto checksum = [&](const tally& found) {
    return fmt::format("{:x}", format.has_crc_checksum ? found.crc_sum : found.hash_sum);
  };

  const tally found = count(inputs, true);
  check_result result{!found.first_disorder, found.records,   found.duplicates,
                      found.first_disorder,  checksum(found), {}};
  if (!job.against.empty()) {
    const tally other = count(originals, false);
    result.against = {other.records, checksum(other), found.same_records(other),
                      inputs.start() == originals.start()};
  }
  return result;
}

} // namespace squaresort::detail
