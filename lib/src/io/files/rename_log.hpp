#pragma once

#include "io/os/file.hpp"

#include <functional>
#include <optional>
#include <vector>

namespace squaresort::detail {

/// What tells a file from another that has had its name, even after a rename: its size and time of
/// modification. Empty if nothing has that name.
std::string mark_of(const std::filesystem::path& path);

/// One change of a name in a result.
struct rename_step {
  std::filesystem::path from; ///< The hidden new file; empty if `to` is only removed.
  std::filesystem::path to;
  std::filesystem::path backup; ///< Keeps the old file until all steps are durable.
  std::string new_mark{};
  std::string old_mark{};
};

/// What the next job needs to know of one that was killed while it renamed files.
struct job_notes {
  // Hashes, by which it can tell whether it is the same job.
  std::uint64_t command = 0;
  std::uint64_t inputs = 0;
  std::uint64_t parts = 0;
  std::uint64_t checkpoint = 0; ///< 0 without one.
  bool replaces_input = false;  ///< Then hidden files may hold the only copy of some records.
};

using text_sink = std::function<void(std::string_view)>;

/// The contents of the lock file beside an output. That of a job's first output lists all the
/// job's renames, and the others point to it. Lists are streamed, so they take no memory.
/// docs/internals/publishing.md describes its format.
class rename_log {
public:
  struct summary {
    std::uint64_t owner = 0;                    ///< A random number for each job.
    std::uint64_t inherited_parts = 0;          ///< See `publication::inherited_parts`.
    std::filesystem::path leader;               ///< The first output's log, if this is another's.
    std::vector<std::filesystem::path> members; ///< The other outputs' logs.
    std::optional<job_notes> notes;             ///< Only once the list is whole.
  };

  /// `path` is that of `opened`, and has no symlinks.
  rename_log(file opened, const std::filesystem::path& path)
      : file_(std::move(opened)), folder_(path.parent_path()) {}

  /// Empties it but for these two numbers.
  void restart(std::uint64_t owner, std::uint64_t inherited_parts);
  /// Cuts the notes short, so that nobody takes its steps. That needs no room on the disk, and the
  /// members can still be found.
  void revoke() noexcept;
  void add_leader(const std::filesystem::path& log);
  void add_member(const std::filesystem::path& log);
  void add_step(const rename_step& step);
  void add_report(std::string_view text);
  void add_notes(const job_notes& notes);
  /// Writes what has been added.
  void flush(bool durably);

  /// Reads as far as it is whole, and hands on the steps and the report's text.
  summary read(const std::function<void(const rename_step&)>& take_step = {},
               const text_sink& take_report = {}) const;

private:
  void add(std::initializer_list<std::string_view> fields);
  /// Paths are stored relative to the log, so that its folder may be moved or mounted elsewhere.
  [[nodiscard]] std::string stored(const std::filesystem::path& path) const;

  file file_;
  std::filesystem::path folder_;
  std::string pending_;
  std::uint64_t size_ = 0;
};

} // namespace squaresort::detail
