#pragma once

#include "io/files/output_file.hpp"
#include "io/files/part_names.hpp"
#include "job/setup/conversion_plan.hpp"

#include <squaresort/files.hpp>

namespace squaresort::detail {

/// The `publication` of a sort or a merge, and what a killed job means for this one. It is made
/// before the inputs are looked at, since finishing that job's renames may change them.
class job_publication {
public:
  /// `job` must outlive it. For `of_format`, see `file_format::identity`.
  job_publication(const file_job& job, system_calls& calls, std::vector<setting> of_format,
                  input_state state);

  struct recovery {
    bool is_done = false;          ///< The killed job was this one, whose result is now in place.
    bool spent_checkpoint = false; ///< The job's checkpoint is the killed one's, and must go.
  };
  /// See `publication::recover`. Once any spent checkpoint has gone, call `conclude` if the job is
  /// done, and else `start_afresh`.
  recovery recover();
  /// Gives the killed job's report, writes it to the job's own file for that, and ends.
  report conclude();
  /// Throws `usage_error` if the job's inputs may no longer be those that its user meant.
  void start_afresh();

  /// Throws `usage_error` if files match the pattern of the parts, and may not be replaced.
  void check_old_parts(bool may_replace) const;
  /// For a new file that holds records of the inputs, beside the outputs that exist.
  [[nodiscard]] access_limit limit_for_new_files() const;
  /// `parts` is the sum of `hash_part` for the numbered parts that the job has made.
  [[nodiscard]] job_notes notes(std::uint64_t parts) const;
  static std::uint64_t hash_part(const std::filesystem::path& name, const std::string& mark);
  /// Tells the job's owner, and leaves no trace of the job.
  void end();

  [[nodiscard]] publication& names() { return *names_; }
  /// The index in `names` of an output that is a file. The report follows the last output.
  [[nodiscard]] std::size_t index_of(std::size_t output) const { return indexes_.at(output); }
  /// Null unless the parts are of a given size.
  [[nodiscard]] part_names* numbered() { return numbered_ ? &*numbered_ : nullptr; }

private:
  [[nodiscard]] std::uint64_t hash_old_parts() const;

  const file_job& job_;
  system_calls& calls_;
  std::optional<part_names> numbered_;
  std::vector<std::size_t> indexes_;
  std::optional<publication> names_;
  job_notes notes_;
  bool has_pipes_ = false; ///< Among the inputs or the outputs.
  std::optional<publication::killed_job> killed_;
};

} // namespace squaresort::detail
