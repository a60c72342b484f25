#include "squaresort/checkpoint.hpp"

#include "common/process.hpp"
#include "io/system_calls.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

namespace squaresort::cli {
namespace {

using namespace detail;
namespace fs = std::filesystem;

constexpr const char* manifest_name = "squaresort.manifest";
constexpr const char* next_manifest_name = "squaresort.manifest.new";
constexpr const char* lock_name = "squaresort.lock";

std::string read_whole(const fs::path& path) {
  const file opened = file::open(path, O_RDONLY, quote(path.native()));
  std::string text(opened.size(), '\0');
  opened.read_at(0, text);
  return text;
}

/// Enough for two manifests, which hold the plan's maps of columns as text.
std::uint64_t manifest_room(const sort_plan& plan) { return 3 * plan.table_bytes + 256 * kib; }

/// For each scratch file, where the last data that the manifest names ends.
std::vector<std::uint64_t> used_ends(const manifest& saved) {
  std::vector<std::uint64_t> ends(saved.scratch_files.size());
  const auto add = [&](const stream_map& map) {
    std::uint64_t left = scratch_stream::read_bytes(0, map.size);
    for (const stripe_row& row : map.rows) {
      const std::uint64_t used = std::min(left, row.size());
      for (std::size_t i = 0; i < row.extents.size(); ++i) {
        std::uint64_t& end = ends.at(row.extents[i].disk);
        if (row.share(i, used) > 0) end = std::max(end, row.extents[i].offset + row.share(i, used));
      }
      left -= used;
    }
  };
  for (const manifest::column& each : saved.columns) {
    add(each.data);
    add(each.index);
  }
  return ends;
}

} // namespace

checkpoint::checkpoint(const fs::path& folder, manifest wanted, const std::vector<disk_spec>& disks)
    : folder_(folder), lock_(folder) {
  std::error_code failure;

  fresh_ = !fs::exists(folder_ / manifest_name);
  if (fresh_) {
    saved_ = std::move(wanted);
    for (const disk_spec& each : disks) {
      const fs::path place =
          fs::equivalent(each.folder, folder_, failure) ? "" : fs::absolute(each.folder);
      saved_.scratch_files.push_back(place /
                                     fmt::format("squaresort-{:016x}.scratch", unique_id()));
    }
    specs_ = disks;
    return;
  }

  try {
    saved_ = read_manifest(read_whole(folder_ / manifest_name));
  } catch (const usage_error& cause) {
    refuse(cause.what());
  }
  published_ = saved_.complete && holds_output(saved_.output, saved_output()) &&
               fs::file_size(saved_.output) == saved_.output_bytes;
  check_job(wanted);
  if (!published_ && saved_.output_bytes > 0 && !holds_output(partial_output(), saved_output())) {
    refuse("is damaged: its partial output " + quote(partial_output().native()) +
           " is missing or changed");
  }
  for (std::size_t i = 0; i < saved_.scratch_files.size(); ++i) {
    const fs::path place = folder_of(folder_ / saved_.scratch_files[i]);
    specs_.push_back(i < disks.size() && fs::equivalent(disks[i].folder, place, failure)
                         ? disks[i]
                         : disk_spec{place});
  }
}

std::uint64_t checkpoint::scratch_bytes(const sort_plan& plan, const forecast& outlook) {
  if (outlook.levels == 0) return 0;
  // Columns stay whole until the column that they are combined into is saved, and the unwritten end
  // of a stream's last row is not used again.
  const std::uint64_t streams = outlook.scratch_bytes + outlook.largest_group_bytes;
  return streams + streams / 16 + manifest_room(plan);
}

checkpoint::folder_lock::folder_lock(const fs::path& folder) : path_(folder / lock_name) {
  const std::string name = "the checkpoint " + quote(folder.native());
  std::error_code failure;
  if (fs::create_directories(folder, failure)) {
    fs::permissions(folder, fs::perms::owner_all);
    sync_folder(folder / "..");
  }
  if (failure) throw io_error("cannot make " + name, failure.value());
  file_ = file::open(path_, O_RDWR | O_CREAT | O_NOFOLLOW, name);
  const int cause = ::flock(file_.fd(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
  // A job that has just ended unlinks the file that it had locked.
  if (cause == EWOULDBLOCK || file_.status().st_nlink == 0)
    throw usage_error(name + " is in use by another job; give each job its own");
  if (cause != 0) throw io_error("cannot lock " + name, cause);
}

checkpoint::folder_lock::~folder_lock() { ::unlink(path_.c_str()); }

void checkpoint::refuse(const std::string& cause) const {
  // The folder may hold the user's own files, so only ours are named.
  std::string remedy = "; to start again, delete " + quote((folder_ / manifest_name).native());
  if (!saved_.partial_output.empty()) remedy += " and " + quote(partial_output().native());
  for (const std::string& path : saved_.scratch_files)
    remedy += " and " + quote((folder_ / path).native());
  throw usage_error("the checkpoint " + quote(folder_.native()) + " " + cause + remedy);
}

void checkpoint::check_job(const manifest& wanted) const {
  if (wanted.order != saved_.order) refuse("is for another format or order, " + saved_.order);
  if (wanted.output != saved_.output) refuse("is for another output, " + quote(saved_.output));
  if (wanted.inputs.size() != saved_.inputs.size())
    refuse(
        fmt::format("is for {} input files, not {}", saved_.inputs.size(), wanted.inputs.size()));
  for (std::size_t i = 0; i < saved_.inputs.size(); ++i) {
    const manifest::input& before = saved_.inputs[i];
    file_stamp now = wanted.inputs[i].stamp;
    if (wanted.inputs[i].path != before.path) refuse("is for another input, " + quote(before.path));
    // Renaming the output replaces an input that is the same file, and touches its hard links.
    if (published_ && before.path == saved_.output) continue;
    if (saved_.complete) now.changed_ns = before.stamp.changed_ns;
    if (now != before.stamp)
      refuse("is out of date: the input " + quote(before.path) + " has changed");
  }
}

std::uint64_t checkpoint::held_bytes(bool of_output) const {
  std::uint64_t total = 0;
  for (const std::string& path :
       of_output ? std::vector<std::string>{saved_.partial_output} : saved_.scratch_files) {
    if (struct stat status{}; ::stat((folder_ / path).c_str(), &status) == 0)
      total += static_cast<std::uint64_t>(status.st_blocks) * 512;
  }
  return total;
}

disk_list checkpoint::open_disks(const sort_plan& plan, std::uint64_t memory_bytes) {
  saved_.memory_bytes = std::max(saved_.memory_bytes, memory_bytes);
  if (!saved_.columns.empty() && saved_.frame_bytes > 2 * plan.piece_bytes) {
    refuse("needs fewer threads or more memory; it was made with --memory " +
           format_budget(saved_.memory_bytes));
  }
  saved_.frame_bytes = std::max(saved_.frame_bytes, plan.frame_bytes);
  if (fresh_)
    write(nullptr, nullptr); // It names the files before they exist, so none is ever stray.

  const std::vector<std::uint64_t> ends = used_ends(saved_);
  for (std::size_t i = 0; i < specs_.size(); ++i) {
    const fs::path path = folder_ / saved_.scratch_files[i];
    if (std::error_code missing;
        ends[i] > 0 && (fs::file_size(path, missing) < ends[i] || missing)) {
      refuse("is damaged: its scratch file " + quote(path.native()) + " is missing or too short");
    }
    const file storage = file::open(path, O_RDWR | O_CREAT | O_NOFOLLOW,
                                    "the disk " + quote(specs_[i].folder.native()));
    storage.truncate(ends[i]);
    sync_folder(folder_of(path));
    const bool beside_manifest = storage.status().st_dev == lock_.device();
    disks_.push_back(make_file_disk(specs_[i], storage, beside_manifest ? manifest_room(plan) : 0));
  }
  return disks_;
}

resumption checkpoint::resume(const std::shared_ptr<scratch_space>& space, const sort_plan& plan,
                              output_sink& output) {
  output_ = &output;

  resumption point{this, {{}, saved_.done_bytes}, std::string(saved_.last_record_bytes, '\0')};
  for (const manifest::column& each : saved_.columns) {
    point.start.columns.push_back({scratch_stream::adopt(space, each.data),
                                   scratch_stream::adopt(space, each.index), each.raw_bytes,
                                   each.max_body_bytes, each.max_sample_bytes, each.depth});
  }
  const column_weight weight = weight_of(point.start.columns);
  const bool too_wide = !saved_.done_bytes.empty() && weight.count > 2 &&
                        !plan_transpose(plan.data_bytes + plan.data_bytes / 8, weight).fits;
  if (too_wide || weight.max_sample_bytes > 2 * plan.request.max_record_bytes) {
    refuse("needs more memory; it was made with --memory " + format_budget(saved_.memory_bytes));
  }
  file::open(partial_output(), O_RDONLY, "the partial output")
      .read_at(saved_.output_bytes - saved_.last_record_bytes, point.last_record);
  sync_folder(folder_of(partial_output()));
  return point;
}

bool checkpoint::due(std::uint64_t num_bytes) {
  unsaved_bytes_ += num_bytes;
  std::uint64_t input_bytes = 0;
  for (const manifest::input& each : saved_.inputs) input_bytes += each.stamp.size;
  // Saves may take a fiftieth of the time. While they are brief, a short job gets some too.
  constexpr std::chrono::milliseconds brief(200);
  return clock::now() >= saved_at_ + 50 * save_time_ ||
         (save_time_ <= brief && unsaved_bytes_ >= input_bytes / 4);
}

void checkpoint::save(const report& figures, std::span<const column> columns,
                      std::span<const std::uint64_t> done_bytes) {
  const clock::time_point start = clock::now();
  saved_.done_bytes = {done_bytes.begin(), done_bytes.end()};
  if (done_bytes.empty()) {
    for (const auto& each : disks_) each->sync();
    saved_.columns.clear();
    for (const column& each : columns) {
      saved_.columns.push_back({each.raw_bytes, each.max_body_bytes, each.max_sample_bytes,
                                each.depth, each.data.map(), each.index.map()});
    }
  } else {
    output_->sync();
  }
  write(&figures, done_bytes.empty() ? nullptr : &output_->position());
  saved_at_ = clock::now();
  save_time_ = saved_at_ - start;
  unsaved_bytes_ = 0;
}

void checkpoint::complete(const report& figures, const output_position& position) {
  saved_.complete = true;
  saved_.columns.clear();
  saved_.done_bytes.clear();
  write(&figures, &position);
}

void checkpoint::write(const report* figures, const output_position* position) {
  if (figures != nullptr) {
    saved_.records = figures->records;
    saved_.input_bytes = figures->input_bytes;
    saved_.num_columns = figures->columns;
  }
  if (position != nullptr) {
    saved_.output_bytes = position->num_bytes;
    saved_.output_crc = position->crc;
    saved_.last_record_bytes = position->last_record_bytes;
  }
  const fs::path next = folder_ / next_manifest_name;
  file text = file::open(next, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW,
                         "the manifest " + quote(next.native()));
  text.write_at(0, write_manifest(saved_));
  text.sync();
  text.close();
  if (system_calls::current().rename(next.c_str(), (folder_ / manifest_name).c_str(), 0) != 0) {
    const int cause = errno;
    throw io_error("cannot rename " + text.name(), cause);
  }
  sync_folder(folder_);
}

void checkpoint::remove() {
  ::unlink(partial_output().c_str());
  // Once the manifest is gone, the same command would sort again, and an input that the output
  // replaced would count twice. So the slow freeing comes first, and then the job must succeed.
  for (const std::string& path : saved_.scratch_files) {
    std::error_code ignored;
    fs::resize_file(folder_ / path, 0, ignored);
    fs::remove(folder_ / path, ignored);
  }
  hold_back_signals();
  for (const char* name : {next_manifest_name, manifest_name}) ::unlink((folder_ / name).c_str());
}

} // namespace squaresort::cli
