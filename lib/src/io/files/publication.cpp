#include "io/files/publication.hpp"

#include "io/files/file_lock.hpp"
#include "io/files/output_place.hpp"
#include "io/files/renames.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <set>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

fs::path lock_of(const fs::path& target) {
  return folder_of(target) /
         fmt::format(".squaresort-{:016x}.lock", hash_bytes(target.filename().native()));
}

fs::path hidden_of(fs::path lock) { return lock.replace_extension(".partial"); }

fs::path backup_of(fs::path lock) { return lock.replace_extension(".old"); }

/// Any failure shows, with a better message, when the output is checked.
bool is_present(const fs::path& path) {
  struct stat status{};
  return ::lstat(path.c_str(), &status) == 0;
}

void remove_hidden(const fs::path& lock) noexcept {
  for (const fs::path& each : {hidden_of(lock), backup_of(lock)}) {
    if (std::error_code ignored; is_present(each)) fs::remove_all(each, ignored);
  }
}

/// A log tells us which files to rename, so in a shared folder another user's is not to be trusted.
bool is_foreign(system_calls& calls, const fs::path& lock) {
  const std::optional<struct stat> status = examine(lock, false);
  // Some file systems give a file another owner than the one who makes it.
  return status && status->st_uid != ::geteuid() &&
         status->st_uid !=
             file::nameless(calls, folder_of(lock), quote(lock.native())).status().st_uid;
}

} // namespace

publication::publication(system_calls& calls, const std::vector<fs::path>& targets,
                         std::function<void(const std::string&)> on_temporary_file)
    : calls_(calls), on_temporary_file_(std::move(on_temporary_file)) {
  for (const fs::path& each : targets) targets_.push_back(with_full_folder(each));
}

fs::path publication::lock_name(std::size_t output) const { return lock_of(target(output)); }

fs::path publication::backup_name(std::size_t output) const { return backup_of(lock_name(output)); }

std::optional<publication::killed_job> publication::recover() {
  for (const fs::path& each : targets_) {
    const fs::path lock = lock_of(each);
    if (is_present(lock) || is_present(hidden_of(lock)) || is_present(backup_of(lock)))
      take(lock, false);
  }
  return killed_;
}

void publication::take(const fs::path& path, bool keeps_it) {
  std::map<fs::path, rename_log::summary> found;
  take_group(path, found);
  for (const auto& [lock, left] : found) {
    if (left.leader.empty() || !is_present(hidden_of(lock))) continue;
    if (const auto leader = found.find(left.leader);
        leader == found.end() || leader->second.owner != left.owner)
      throw usage_error(fmt::format(
          "a killed job has left {}, but the list of its renames, {}, is missing; mount that disk, "
          "or delete the former to give up its records",
          quote(hidden_of(lock).native()), quote(left.leader.native())));
  }
  for (const auto& [lock, left] : found) {
    if (left.inherited_parts != 0) inherited_parts_ = left.inherited_parts;
    if (left.notes) finish_killed_job(lock, left);
  }
  // All hidden files go before any log, or a kill could leave one that its log no longer explains.
  for (const auto& [lock, left] : found) remove_hidden(lock);
  for (const auto& [lock, left] : found) {
    if (lock == leader_) continue;
    locks_.at(lock).must_stay = false;
    const bool notes_parts = lock == lock_name(0) && inherited_parts_ != 0;
    if (!notes_parts && !(keeps_it && lock == path)) unlock(lock);
  }
}

void publication::take_group(const fs::path& path, std::map<fs::path, rename_log::summary>& found) {
  if (locks_.contains(path)) return;
  const std::string name = quote(path.native());
  if (is_foreign(calls_, path))
    throw usage_error("another user's job is writing one of the outputs, or was killed while it "
                      "did and must be run again; its lock is " +
                          name,
                      {{"output"}});
  std::optional<file> opened = open_locked(calls_, path, name, false);
  if (!opened)
    throw usage_error("another job is writing one of the outputs, and holds " + name +
                          "; give each job its own",
                      {{"output"}});
  const bool is_new = opened->size() == 0;
  const rename_log& log =
      locks_.emplace(path, held_lock{{std::move(*opened), path}, false, !is_new}).first->second.log;
  const rename_log::summary& left = found[path] = log.read();
  if (!left.leader.empty() && is_present(left.leader)) take_group(left.leader, found);
  for (const fs::path& member : left.members) {
    if (is_present(member)) take_group(member, found);
  }
}

void publication::finish_killed_job(const fs::path& path, const rename_log::summary& left) {
  const job_notes notes = left.notes.value_or(job_notes{});
  rename_log& log = locks_.at(path).log;
  const rename_progress progress = survey_renames(log);
  const bool is_intact = progress.disturbed.empty();
  // While all outputs are as they were, only a checkpoint promises that the work is kept.
  if (!progress.has_begun && (notes.checkpoint == 0 || !is_intact)) return log.revoke();
  if (progress.is_blocked && notes.replaces_input)
    throw usage_error(fmt::format(
        "a job was killed while it replaced its inputs, and since then {} or its hidden new file "
        "has changed or gone; move a changed file away to let that job finish, or delete the "
        "hidden .squaresort-* files beside the outputs to give up the records in them",
        quote(progress.disturbed.native())));
  finish_renames(calls_, log);
  if (!leader_.empty()) return; // The job of an earlier output says more about this one.
  leader_ = path;
  killed_ = {notes, is_intact};
  inherited_parts_ = notes.parts;
}

std::string publication::report_of_killed_job() const {
  std::string text;
  locks_.at(leader_).log.read({}, [&](std::string_view more) { text += more; });
  return text;
}

bool publication::killed_job_has_written(std::size_t output) const {
  bool found = false;
  locks_.at(leader_).log.read(
      [&](const rename_step& step) { found = found || step.to == target(output); });
  return found;
}

void publication::forget_killed_job() {
  if (inherited_parts_ != 0) hidden_name(0);
  drop_leader();
}

void publication::drop_leader() {
  if (leader_.empty()) return;
  locks_.at(leader_).must_stay = false;
  unlock(std::exchange(leader_, {}));
}

fs::path publication::hidden_name(std::size_t output) {
  const fs::path lock = lock_name(output);
  fs::path hidden = hidden_of(lock);
  if (const auto held = locks_.find(lock); held != locks_.end() && held->second.is_ours)
    return hidden;
  const masked_signals masked; // The lock must be announced before a signal can leave it behind.
  take(lock, true);            // Another job may have died here since `recover`.
  if (leader_ != lock) drop_leader();
  leader_.clear();
  held_lock& held = locks_.at(lock);
  held.is_ours = true;
  held.must_stay = false;
  held.log.restart(id_, output == 0 ? inherited_parts_ : 0);
  if (on_temporary_file_) {
    on_temporary_file_(lock);
    on_temporary_file_(hidden);
  }
  return hidden;
}

void publication::commit(const result& finished) {
  for (std::size_t output = 0; output < targets_.size(); ++output) hidden_name(output);
  masked_.emplace();
  if (on_temporary_file_) on_temporary_file_({});
  if (targets_.empty()) return finished.last_check ? finished.last_check() : void();
  for (const auto& [path, held] : locks_) {
    // Without locks, a second job with the same output takes this one for dead.
    if (is_present(path) && held.log.read().owner == id_) continue;
    const std::string message = "another job has taken over " + quote(path.native());
    locks_.erase(fs::path(path));
    throw io_error(message);
  }
  leader_ = lock_name(0);
  rename_log& log = locks_.at(leader_).log;
  const auto keep = [this](bool must_stay) {
    for (auto& each : locks_) each.second.must_stay = must_stay;
  };
  write_logs(finished);
  if (finished.last_check) finished.last_check();
  keep(true);
  make_renames(calls_, log, num_steps_ == 1, [&] {
    log.revoke();
    keep(false);
  });
}

void publication::write_logs(const result& finished) {
  rename_log& log = locks_.at(leader_).log;
  std::set<fs::path> folders;
  for (const auto& [path, held] : locks_) {
    if (path != leader_) log.add_member(path);
    if (fs::is_directory(hidden_of(path))) folders.insert(hidden_of(path));
    folders.insert(folder_of(path));
  }
  // A single rename is atomic, and running its job again is harmless unless it replaces an input.
  const bool must_last = locks_.size() > 1 || folders.size() > 1 || finished.notes.replaces_input;
  // Each thing is durable before that which points to it.
  if (locks_.size() > 1) log.flush(true);
  for (const fs::path& folder : folders) {
    if (must_last) sync_folder(calls_, folder);
  }
  for (auto& [path, held] : locks_) {
    if (path == leader_) continue;
    held.log.add_leader(leader_);
    held.log.flush(true);
  }
  finished.steps([&](rename_step step) {
    if (!step.from.empty()) step.new_mark = mark_of(step.from);
    step.old_mark = mark_of(step.to);
    log.add_step(step);
    ++num_steps_;
  });
  if (finished.report) finished.report(std::bind_front(&rename_log::add_report, &log));
  log.add_notes(finished.notes);
  log.flush(must_last);
}

void publication::end() {
  for (auto& each : locks_) each.second.must_stay = false;
  release();
}

void publication::unlock(fs::path path) noexcept {
  if (!locks_.at(path).must_stay) {
    remove_hidden(path);
    ::unlink(path.c_str());
  }
  locks_.erase(path);
}

void publication::release() noexcept {
  auto leader = locks_.extract(leader_);
  while (!locks_.empty()) unlock(locks_.begin()->first);
  if (leader) unlock(locks_.insert(std::move(leader)).position->first);
  masked_.reset();
}

void publication::refuse_half_replaced(system_calls& calls, const fs::path& target,
                                       const std::string& name) {
  for (fs::path lock = lock_of(target); !lock.empty();) {
    const int fd = calls.open(lock.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0);
    if (fd < 0) return;
    const rename_log log({calls, fd, quote(lock.native())}, with_full_folder(lock));
    const rename_log::summary left = log.read();
    if (const rename_progress progress = left.notes ? survey_renames(log) : rename_progress{};
        progress.has_begun && !progress.has_ended)
      throw usage_error(quote(name) +
                        " belongs to a result of which only some files are in place, since its job "
                        "was killed or is still running; run that job again first");
    lock = lock == lock_of(target) && left.leader != lock ? left.leader : fs::path();
  }
}

} // namespace squaresort::detail
