#include "io/files/rename_log.hpp"

#include "io/files/input_file.hpp"
#include "io/os/field_reader.hpp"
#include "support/bytes.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <charconv>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view log_start = "squaresort-renames-1";

std::string log_number(std::uint64_t number) { return fmt::format("{:016x}", number); }

} // namespace

std::string mark_of(const fs::path& path) {
  const std::optional<struct stat> status = examine(path, false);
  if (!status) return {};
  const file_stamp stamp = file_stamp::of(*status);
  return fmt::format("{}:{}", stamp.size, stamp.modified_ns);
}

void rename_log::restart(std::uint64_t owner, std::uint64_t inherited_parts) {
  size_ = 0;
  pending_.clear();
  add({log_start, log_number(owner), log_number(inherited_parts)});
  flush(false);
  file_.truncate(size_);
}

void rename_log::revoke() noexcept {
  if (::ftruncate(file_.fd(), ::lseek(file_.fd(), 0, SEEK_END) - 1) == 0) ::fsync(file_.fd());
}

void rename_log::add_leader(const fs::path& log) { add({"leader", stored(log)}); }

void rename_log::add_member(const fs::path& log) { add({"member", stored(log)}); }

void rename_log::add_step(const rename_step& step) {
  add({"step", stored(step.from), stored(step.to), stored(step.backup), step.new_mark,
       step.old_mark});
}

void rename_log::add_report(std::string_view text) { add({"report", text}); }

void rename_log::add_notes(const job_notes& notes) {
  add({"notes", log_number(notes.command), log_number(notes.inputs), log_number(notes.parts),
       log_number(notes.checkpoint), notes.replaces_input ? "1" : "0"});
}

void rename_log::add(std::initializer_list<std::string_view> fields) {
  for (const std::string_view each : fields) append_field(pending_, each);
  if (pending_.size() >= 64 * kib) flush(false);
}

void rename_log::flush(bool durably) {
  file_.write_at(size_, pending_);
  size_ += pending_.size();
  pending_.clear();
  if (durably) file_.sync();
}

std::string rename_log::stored(const fs::path& path) const {
  return path.empty() ? path : path.lexically_relative(folder_);
}

rename_log::summary rename_log::read(const std::function<void(const rename_step&)>& take_step,
                                     const text_sink& take_report) const {
  field_reader fields(file_);
  const auto number = [&] {
    const std::string text = fields.next();
    std::uint64_t value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value, 16);
    return value;
  };
  const auto path = [&] {
    const std::string text = fields.next();
    return text.empty() ? fs::path() : (folder_ / text).lexically_normal();
  };
  summary found;
  if (fields.next() != log_start) return found;
  found.owner = number();
  found.inherited_parts = number();
  for (std::string kind = fields.next(); !kind.empty(); kind = fields.next()) {
    if (kind == "step") {
      const rename_step step{path(), path(), path(), fields.next(), fields.next()};
      if (take_step && fields.is_whole()) take_step(step);
    } else if (kind == "report") {
      if (const std::string text = fields.next(); take_report) take_report(text);
    } else if (kind == "notes") {
      const job_notes notes{number(), number(), number(), number(), number() != 0};
      if (fields.is_whole()) found.notes = notes;
    } else if (fs::path log = path(); fields.is_whole()) {
      if (kind == "leader") found.leader = std::move(log);
      else if (kind == "member") found.members.push_back(std::move(log));
    }
  }
  return found;
}

} // namespace squaresort::detail
