#include "job/output/job_publication.hpp"

#include "formats/order_description.hpp"
#include "job/output/appended_files.hpp"
#include "job/output/report_json.hpp"
#include "job/setup/preflight.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <set>

namespace squaresort::detail {

namespace fs = std::filesystem;

job_publication::job_publication(const file_job& job, system_calls& calls,
                                 std::vector<setting> of_format, input_state state)
    : job_(job), calls_(calls) {
  check_outputs(job);
  if (is_numbered(job)) numbered_.emplace(job.outputs);
  if (state == input_state::sorted) of_format.push_back({"merge"});
  std::string command = job.output_compression;
  for (const setting& each : describe_order(job, job.format, std::move(of_format)))
    command += '\0' + each.name + '\0' + each.value;

  std::vector<fs::path> targets;
  for (const std::string& path : job.outputs) {
    const output_place place(path);
    indexes_.push_back(targets.size());
    has_pipes_ = has_pipes_ || place.is_stream;
    if (place.is_stream) continue;
    targets.push_back(with_full_folder(place.target));
    command += '\0' + targets.back().lexically_relative(targets.front()).native();
  }
  notes_.command = hash_bytes(command);
  if (!job.checkpoint.empty()) notes_.checkpoint = hash_bytes(full_path(job.checkpoint).native());

  // Inputs that are replaced are left out, since a glob lists them differently after each rename.
  const std::set<fs::path> files(targets.begin(), targets.end());
  for (const std::string& input : job.inputs) {
    const fs::path path = full_path(input == "-" ? "/dev/stdin" : input);
    std::error_code missing;
    if (numbered_ ? numbered_->matches(input) || numbered_->matches(path) : files.contains(path))
      notes_.replaces_input = true;
    else if (fs::is_regular_file(path, missing))
      notes_.inputs = hash_part(path, fmt::format("{} {}", mark_of(path), notes_.inputs));
    else has_pipes_ = has_pipes_ || fs::exists(input == "-" ? "/dev/stdin" : input, missing);
  }

  indexes_.push_back(targets.size());
  if (const output_place stats(job.stats); !stats.is_stream) targets.push_back(stats.target);
  names_.emplace(calls, targets, job.on_temporary_file);
}

job_publication::recovery job_publication::recover() {
  killed_ = names().recover();
  if (!killed_) return {};
  const job_notes& left = killed_->notes;
  const bool spent_checkpoint = left.checkpoint != 0 && left.checkpoint == notes_.checkpoint;
  const bool is_same_job = left.command == notes_.command && left.inputs == notes_.inputs &&
                           left.replaces_input == notes_.replaces_input && !has_pipes_;
  // Under the rules of an earlier release, a checkpoint's job leaves other files among its parts.
  return {is_same_job && killed_->is_intact &&
              (!numbered_ || spent_checkpoint || hash_old_parts() == left.parts),
          spent_checkpoint};
}

report job_publication::conclude() {
  const std::string text = names().report_of_killed_job();
  const std::size_t index = indexes_.back();
  if (index < names().size() ? !names().killed_job_has_written(index) : !job_.stats.empty()) {
    appended_files stats({.outputs = {job_.stats}, .on_temporary_file = job_.on_temporary_file},
                         std::array{std::uint64_t{text.size()}}, limit_for_new_files());
    stats.append(0, text);
    stats.publish();
  }
  report done = report_from_json(text);
  end();
  return done;
}

void job_publication::start_afresh() {
  if (killed_) names().forget_killed_job();
  // Its user has never seen that job succeed. Sorting on would take some records twice, and replace
  // the outputs that hold others.
  if (killed_ && killed_->notes.replaces_input && notes_.replaces_input &&
      (killed_->notes.inputs != 0 || job_.count))
    throw usage_error("the result of a killed job has just been put in place of its inputs, and "
                      "holds the records of all that it read; this command or its other inputs "
                      "differ, so give it that job's outputs and only such inputs as are new");
  if (killed_ && notes_.replaces_input && numbered_)
    throw usage_error("the parts of a killed job have just been put in place, so the inputs are no "
                      "longer the files that were named; run the command again");
  if (killed_ && notes_.replaces_input && has_pipes_ && killed_->notes.command == notes_.command)
    throw usage_error("the result of a killed job has just been put in place, and already holds "
                      "what that job read from its pipe; run the command again only for new input");
  for (const std::string& input : job_.inputs) {
    const fs::path path = full_path(input);
    publication::refuse_half_replaced(calls_, path, input);
    if (const fs::path pattern = part_names::likely_pattern(path); !pattern.empty())
      publication::refuse_half_replaced(calls_, pattern, input);
  }
}

std::uint64_t job_publication::hash_part(const fs::path& name, const std::string& mark) {
  return hash_bytes(name.filename().native() + '\0' + mark);
}

std::uint64_t job_publication::hash_old_parts() const {
  std::uint64_t sum = notes_.command;
  if (numbered_)
    numbered_->for_each_other(0, true, [&](const fs::path& file, std::size_t /*pattern*/) {
      sum += hash_part(file, mark_of(file));
    });
  return sum;
}

void job_publication::check_old_parts(bool may_replace) const {
  if (!numbered_) return;
  const std::uint64_t inherited = names_ ? names_->inherited_parts() : 0;
  check_parts(*numbered_, may_replace || (inherited != 0 && inherited == hash_old_parts()));
}

access_limit job_publication::limit_for_new_files() const {
  access_limit limit;
  for (const std::string& path : job_.inputs) limit.narrow_to(path == "-" ? "/dev/stdin" : path);
  for (const std::string& path : job_.outputs) limit.narrow_to(path);
  if (numbered_)
    numbered_->for_each_other(
        0, true, [&](const fs::path& file, std::size_t /*pattern*/) { limit.narrow_to(file); });
  return limit;
}

job_notes job_publication::notes(std::uint64_t parts) const {
  job_notes all = notes_;
  if (numbered_) all.parts = notes_.command + parts;
  return all;
}

void job_publication::end() {
  if (job_.on_done) job_.on_done();
  names().end();
}

} // namespace squaresort::detail
