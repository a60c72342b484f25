#pragma once

#include "io/files/rename_log.hpp"
#include "support/thread_pool.hpp"

#include <map>

namespace squaresort::detail {

/// The one way in which a job's files take their names: all of them or, after an error, none. What
/// a kill cuts short, the next job with one of the same outputs finishes.
///
/// An output's hidden names follow from its own, so the next job finds them without a search. They
/// belong to whoever holds the output's lock file, which is also a `rename_log`. Whatever is hidden
/// goes when this object does, unless the next job needs it. For one thread.
class publication {
public:
  /// A job whose renames have just been finished.
  struct killed_job {
    job_notes notes;
    bool is_intact; ///< The outputs are just as it would have left them.
  };
  using step_sink = std::function<void(rename_step)>;
  /// What `commit` lists in the log.
  struct result {
    /// Gives each step, without its marks. Paths come from `target`, `hidden_name` and
    /// `backup_name`.
    std::function<void(const step_sink&)> steps;
    job_notes notes{};
    std::function<void(const text_sink&)> report{};
    /// Called just before the first rename, which it may prevent by throwing.
    std::function<void()> last_check{};
  };

  /// `targets` are the paths of files or the patterns of parts, and others call them by their
  /// index. See `file_job` for `on_temporary_file`.
  publication(system_calls& calls, const std::vector<std::filesystem::path>& targets,
              std::function<void(const std::string&)> on_temporary_file);
  publication(const publication&) = delete;
  publication& operator=(const publication&) = delete;
  ~publication() { release(); }

  /// Finishes the renames of a killed job, and removes what dead jobs have left hidden. The killed
  /// job's log stays until `forget_killed_job` or `end`. Throws `usage_error` if a live job has one
  /// of the outputs, or if finishing could lose records.
  std::optional<killed_job> recover();
  [[nodiscard]] std::string report_of_killed_job() const;
  [[nodiscard]] bool killed_job_has_written(std::size_t output) const;
  void forget_killed_job();
  /// The `job_notes::parts` of a killed job whose parts are in place; 0 if there is none. A further
  /// kill does not lose it.
  [[nodiscard]] std::uint64_t inherited_parts() const { return inherited_parts_; }

  [[nodiscard]] std::size_t size() const { return targets_.size(); }
  [[nodiscard]] const std::filesystem::path& target(std::size_t output) const {
    return targets_.at(output);
  }
  /// Locks an output, and gives the name for its unfinished file or for a folder of its parts.
  std::filesystem::path hidden_name(std::size_t output);
  [[nodiscard]] std::filesystem::path backup_name(std::size_t output) const;
  [[nodiscard]] std::filesystem::path lock_name(std::size_t output) const;

  /// Puts the finished files in place, durably. From here until `end`, signals wait.
  void commit(const result& finished);
  /// Removes all that is hidden, and the log last. After that the job leaves no trace.
  void end();

  /// Throws `usage_error` about the input `name` if its `target` is an output of a job that is
  /// between two of its renames.
  static void refuse_half_replaced(system_calls& calls, const std::filesystem::path& target,
                                   const std::string& name);

private:
  struct held_lock {
    rename_log log;
    bool is_ours = false;   ///< It no longer tells of a dead job.
    bool must_stay = false; ///< With its hidden files, for the next job.
  };

  /// Locks `path` and the other logs of its last owner, and does for them what `recover` says.
  void take(const std::filesystem::path& path, bool keeps_it);
  /// Adds the locks to `locks_`, and what they say to `found`.
  void take_group(const std::filesystem::path& path,
                  std::map<std::filesystem::path, rename_log::summary>& found);
  void finish_killed_job(const std::filesystem::path& path, const rename_log::summary& left);
  void drop_leader();
  void write_logs(const result& finished);
  void unlock(std::filesystem::path path) noexcept;
  void release() noexcept;

  system_calls& calls_;
  std::vector<std::filesystem::path> targets_;
  std::function<void(const std::string&)> on_temporary_file_;
  std::uint64_t id_ = unique_id();
  std::map<std::filesystem::path, held_lock> locks_;
  std::filesystem::path leader_; ///< The log that lists renames, and so must go last.
  std::optional<killed_job> killed_;
  std::uint64_t inherited_parts_ = 0;
  std::size_t num_steps_ = 0;
  std::optional<masked_signals> masked_;
};

} // namespace squaresort::detail
