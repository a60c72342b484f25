#include "job/checkpoint.hpp"

#include "formats/order_description.hpp"
#include "io/system_calls.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = "squaresort.manifest";
constexpr const char* next_manifest_name = "squaresort.manifest.new";
constexpr const char* lock_name = "squaresort.lock";

std::string read_whole(system_calls& calls, const fs::path& path) {
  const file opened = file::open(calls, path, O_RDONLY, quote(path.native()));
  std::string text(opened.size(), '\0');
  opened.read_at(0, text);
  return text;
}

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

checkpoint::checkpoint(system_calls& calls, const fs::path& folder, manifest wanted,
                       const std::vector<scratch_disk>& disks)
    : calls_(calls), folder_(folder), lock_(calls, folder) {
  std::error_code failure;

  fresh_ = !fs::exists(folder_ / manifest_name);
  if (fresh_) {
    saved_ = std::move(wanted);
    for (const scratch_disk& each : disks) {
      const fs::path place =
          fs::equivalent(each.folder, folder_, failure) ? "" : fs::absolute(each.folder);
      saved_.scratch_files.push_back(place /
                                     fmt::format("squaresort-{:016x}.scratch", unique_id()));
    }
    specs_ = disks;
    return;
  }

  try {
    saved_ = read_manifest(read_whole(calls_, folder_ / manifest_name));
  } catch (const usage_error& cause) {
    refuse(cause.what());
  }
  published_ = saved_.complete && holds_output(calls_, saved_.output, saved_output()) &&
               fs::file_size(saved_.output) == saved_.output_bytes;
  check_job(wanted);
  if (!published_ && saved_.output_bytes > 0 &&
      !holds_output(calls_, partial_output(), saved_output())) {
    refuse("is damaged: its partial output " + quote(partial_output().native()) +
           " is missing or changed");
  }
  for (std::size_t i = 0; i < saved_.scratch_files.size(); ++i) {
    const fs::path place = folder_of(folder_ / saved_.scratch_files[i]);
    specs_.push_back(i < disks.size() && fs::equivalent(disks[i].folder, place, failure)
                         ? disks[i]
                         : scratch_disk{place});
  }
}

checkpoint::folder_lock::folder_lock(system_calls& calls, const fs::path& folder)
    : path_(folder / lock_name) {
  const std::string name = "the checkpoint " + quote(folder.native());
  std::error_code failure;
  if (fs::create_directories(folder, failure)) {
    fs::permissions(folder, fs::perms::owner_all);
    sync_folder(calls, folder / "..");
  }
  if (failure) throw io_error("cannot make " + name, failure.value());
  file_ = file::open(calls, path_, O_RDWR | O_CREAT | O_NOFOLLOW, name);
  const int cause = ::flock(file_.fd(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
  // A job that has just ended unlinks the file that it had locked.
  if (cause == EWOULDBLOCK || file_.status().st_nlink == 0)
    throw usage_error(name + " is in use by another job; give each job its own");
  if (cause != 0)
    throw io_error("cannot lock " + name + ", which needs a file system with locks", cause);
}

checkpoint::folder_lock::~folder_lock() { ::unlink(path_.c_str()); }

void checkpoint::refuse(const std::string& cause, std::vector<setting> about) const {
  // The folder may hold the user's own files, so only ours are named.
  std::string remedy = "; to start again, delete " + quote((folder_ / manifest_name).native());
  if (!saved_.partial_output.empty()) remedy += " and " + quote(partial_output().native());
  for (const std::string& path : saved_.scratch_files)
    remedy += " and " + quote((folder_ / path).native());
  throw usage_error("the checkpoint " + quote(folder_.native()) + " " + cause + remedy,
                    std::move(about));
}

void checkpoint::check_job(const manifest& wanted) const {
  if (!same_order(wanted.order, saved_.order))
    refuse("is for another format or order", settings_in(saved_.order));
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

std::uint64_t checkpoint::held_by(const std::vector<std::string>& paths) const {
  std::uint64_t total = 0;
  for (const std::string& path : paths) {
    if (struct stat status{}; ::stat((folder_ / path).c_str(), &status) == 0)
      total += held_bytes(status);
  }
  return total;
}

space_needs checkpoint::remaining(space_needs whole) const {
  if (saved_.complete) return {};
  whole.scratch_bytes -= std::min(whole.scratch_bytes, held_by(saved_.scratch_files));
  for (space_needs::output& each : whole.outputs)
    each.num_bytes -= std::min(each.num_bytes, held_by({saved_.partial_output}));
  if (!saved_.done_bytes.empty()) whole.scratch_bytes = 0;
  return whole;
}

disk_list checkpoint::open_disks(const sort_plan& plan, std::uint64_t memory_bytes) {
  saved_.memory_bytes = std::max(saved_.memory_bytes, memory_bytes);
  if (!saved_.columns.empty() && saved_.frame_bytes > 2 * plan.piece_bytes) {
    refuse("needs fewer threads or more memory; it was made with " +
               format_budget(saved_.memory_bytes),
           {{"memory", format_budget(saved_.memory_bytes)}});
  }
  saved_.frame_bytes = std::max(saved_.frame_bytes, plan.frame_bytes);
  if (fresh_) write(); // It names the files before they exist, so none is ever stray.

  const std::vector<std::uint64_t> ends = used_ends(saved_);
  for (std::size_t i = 0; i < specs_.size(); ++i) {
    const fs::path path = folder_ / saved_.scratch_files[i];
    if (std::error_code missing;
        ends[i] > 0 && (fs::file_size(path, missing) < ends[i] || missing)) {
      refuse("is damaged: its scratch file " + quote(path.native()) + " is missing or too short");
    }
    const file storage = file::open(calls_, path, O_RDWR | O_CREAT | O_NOFOLLOW,
                                    "the disk " + quote(specs_[i].folder.native()));
    storage.truncate(ends[i]);
    sync_folder(calls_, folder_of(path));
    const bool beside_manifest = storage.status().st_dev == lock_.device();
    disks_.push_back(
        make_file_disk(specs_[i], storage, beside_manifest ? plan.manifest_room() : 0));
  }
  return disks_;
}

void checkpoint::attach(sort_context& context, const sort_plan& plan, output_sink& output) {
  context_ = &context;
  plan_ = &plan;
  output_ = &output;
  context.figures.records = saved_.records;
  context.figures.input_bytes = saved_.input_bytes;
  context.figures.columns = saved_.num_columns;
  context.figures.resumed_bytes = saved_.input_bytes + saved_.output_bytes;
}

resume_point checkpoint::restore() {
  const sort_plan& plan = *plan_;
  resume_point point{
      {}, saved_.input_bytes, saved_.done_bytes, std::string(saved_.last_record_bytes, '\0')};
  for (const manifest::column& each : saved_.columns) {
    point.columns.push_back({scratch_stream::adopt(context_->space, each.data),
                             scratch_stream::adopt(context_->space, each.index), each.raw_bytes,
                             each.max_body_bytes, each.max_sample_bytes, each.depth});
  }
  const column_weight weight = weight_of(point.columns);
  const bool too_wide = !saved_.done_bytes.empty() && weight.count > 2 &&
                        !plan_transpose(plan.data_bytes + plan.data_bytes / 8, weight).fits;
  if (too_wide || weight.max_sample_bytes > 2 * plan.request.max_record_bytes) {
    refuse("needs more memory; it was made with " + format_budget(saved_.memory_bytes),
           {{"memory", format_budget(saved_.memory_bytes)}});
  }
  file::open(calls_, partial_output(), O_RDONLY, "the partial output")
      .read_at(saved_.output_bytes - saved_.last_record_bytes, point.last_record);
  if (context_->order.traits.recodes) context_->order.encode(point.last_record);
  sync_folder(calls_, folder_of(partial_output()));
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

void checkpoint::save_columns(std::span<const column> columns, std::uint64_t input_bytes) {
  saved_.input_bytes = input_bytes;
  saved_.columns.clear();
  for (const column& each : columns) {
    saved_.columns.push_back({each.raw_bytes, each.max_body_bytes, each.max_sample_bytes,
                              each.depth, each.data.map(), each.index.map()});
  }
  save([this] {
    for (const auto& each : disks_) each->sync();
  });
}

void checkpoint::save_output(std::span<const std::uint64_t> done_bytes,
                             std::string_view last_record) {
  saved_.done_bytes = {done_bytes.begin(), done_bytes.end()};
  saved_.last_record_bytes = last_record.size();
  note_output();
  save([this] { output_->sync(); });
}

void checkpoint::complete() {
  saved_.complete = true;
  saved_.input_bytes = context_->figures.input_bytes;
  saved_.columns.clear();
  saved_.done_bytes.clear();
  note_output();
  save([] {});
}

void checkpoint::note_output() {
  saved_.output_bytes = output_->position().num_bytes;
  saved_.output_crc = output_->position().crc;
}

void checkpoint::save(const std::function<void()>& sync) {
  const clock::time_point start = clock::now();
  sync();
  saved_.records = context_->figures.records;
  saved_.num_columns = context_->figures.columns;
  write();
  saved_at_ = clock::now();
  save_time_ = saved_at_ - start;
  unsaved_bytes_ = 0;
}

void checkpoint::write() {
  const fs::path next = folder_ / next_manifest_name;
  file text = file::open(calls_, next, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW,
                         "the manifest " + quote(next.native()));
  text.write_at(0, write_manifest(saved_));
  text.sync();
  text.close();
  if (calls_.rename(next.c_str(), (folder_ / manifest_name).c_str(), 0) != 0) {
    const int cause = errno;
    throw io_error("cannot rename " + text.name(), cause);
  }
  sync_folder(calls_, folder_);
}

void checkpoint::remove(const std::function<void()>& before_manifest) {
  ::unlink(partial_output().c_str());
  // Once the manifest is gone, the same command would sort again, and an input that the output
  // replaced would count twice. So the slow freeing comes first, and then the job must succeed.
  for (const std::string& path : saved_.scratch_files) {
    std::error_code ignored;
    fs::resize_file(folder_ / path, 0, ignored);
    fs::remove(folder_ / path, ignored);
  }
  if (before_manifest) before_manifest();
  for (const char* name : {next_manifest_name, manifest_name}) ::unlink((folder_ / name).c_str());
}

} // namespace squaresort::detail
