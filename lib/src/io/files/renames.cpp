#include "io/files/renames.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <unistd.h>

#include <set>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

bool has_name(const fs::path& path) { return examine(path, false).has_value(); }

bool is_set_aside(const rename_step& step) { return has_name(step.backup) && !has_name(step.to); }

bool has_new_file(const rename_step& step) {
  return !step.from.empty() && mark_of(step.from) == step.new_mark;
}

bool is_pending(const rename_step& step) {
  if (step.from.empty()) return has_name(step.to) && mark_of(step.to) == step.old_mark;
  return has_new_file(step) && (mark_of(step.to) == step.old_mark || !has_name(step.to));
}

void rename_or_throw(system_calls& calls, const fs::path& from, const fs::path& to,
                     const std::string& action) {
  if (calls.rename(from.c_str(), to.c_str(), 0) == 0) return;
  const int cause = errno;
  throw io_error("cannot " + action, cause);
}

/// Gives `path` a second name, which leaves no instant without the first. Not every file system has
/// links, and there it is renamed if it `may_move`.
void keep_under(system_calls& calls, const fs::path& path, const fs::path& name, bool may_move) {
  if (has_name(path) && !has_name(name) && ::link(path.c_str(), name.c_str()) != 0 && may_move)
    rename_or_throw(calls, path, name, "set aside " + quote(path.native()));
}

void take_step(system_calls& calls, const rename_step& step, bool is_alone) {
  const std::string name = quote(step.to.native());
  if (!step.from.empty()) {
    keep_under(calls, step.to, step.backup, !is_alone);
    rename_or_throw(calls, step.from, step.to, "rename the finished file to the output " + name);
  } else if (has_name(step.to)) {
    rename_or_throw(calls, step.to, step.backup, "remove the old part " + name);
  }
}

void undo_step(system_calls& calls, const rename_step& step) {
  const std::string action = "restore " + quote(step.to.native());
  // The new file gets its hidden name back, so that after a kill the step can be taken again.
  if (!step.from.empty()) {
    if (has_name(step.from) && !is_set_aside(step)) return;
    if (has_name(step.backup)) keep_under(calls, step.to, step.from, true);
    else if (step.old_mark.empty()) rename_or_throw(calls, step.to, step.from, action);
    else throw io_error("cannot " + action);
  }
  if (has_name(step.backup)) rename_or_throw(calls, step.backup, step.to, action);
}

/// Calls `change` for each step, and makes the outputs' folders durable.
void change_durably(system_calls& calls, const rename_log& log,
                    const std::function<void(const rename_step&)>& change) {
  std::set<fs::path> folders;
  log.read([&](const rename_step& step) {
    change(step);
    folders.insert(folder_of(step.to));
  });
  for (const fs::path& folder : folders) {
    if (has_name(folder)) sync_folder(calls, folder);
  }
}

} // namespace

rename_progress survey_renames(const rename_log& log) {
  rename_progress found;
  log.read([&](const rename_step& step) {
    const std::string now = mark_of(step.to);
    if (is_pending(step)) {
      found.has_ended = false;
      found.has_begun = found.has_begun || is_set_aside(step);
    } else if (now == step.new_mark) {
      found.has_begun = true;
    } else {
      const bool is_untaken = has_new_file(step) || now == step.old_mark;
      if (!found.is_blocked) found.disturbed = step.to;
      found.is_blocked = found.is_blocked || is_untaken || now.empty();
      found.has_begun = found.has_begun || !is_untaken;
    }
  });
  return found;
}

void finish_renames(system_calls& calls, const rename_log& log) {
  change_durably(calls, log, [&](const rename_step& step) {
    if (is_pending(step)) take_step(calls, step, false);
  });
}

void make_renames(system_calls& calls, const rename_log& log, bool is_alone,
                  const std::function<void()>& undone) {
  try {
    change_durably(calls, log, [&](const rename_step& step) { take_step(calls, step, is_alone); });
  } catch (const io_error&) {
    const std::exception_ptr cause = std::current_exception();
    try {
      log.read([&](const rename_step& step) { undo_step(calls, step); });
    } catch (const io_error&) {
      std::rethrow_exception(cause);
    }
    undone();
    throw;
  }
}

} // namespace squaresort::detail
