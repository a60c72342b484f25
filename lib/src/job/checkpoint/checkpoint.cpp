#include "job/checkpoint/checkpoint.hpp"

#include "formats/order_description.hpp"
#include "io/files/output_file.hpp"
#include "job/checkpoint/old_manifests.hpp"
#include "job/checkpoint/output_verifier.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <set>

namespace squaresort::detail {

namespace {

namespace fs = std::filesystem;

constexpr const char* manifest_name = "squaresort.manifest";
constexpr const char* next_manifest_name = "squaresort.manifest.new";

[[noreturn]] void refuse_checkpoint(const fs::path& folder, const std::string& cause,
                                    std::vector<setting> about = {}) {
  throw usage_error("the checkpoint " + quote(folder.native()) + " " + cause, std::move(about));
}

std::string remedy_for(const fs::path& folder) {
  return "; to start again, delete " + quote((folder / manifest_name).native());
}

/// Nothing if the folder has none. The caller holds its lock.
std::optional<manifest> load_manifest(system_calls& calls, const fs::path& folder) {
  const fs::path path = folder / manifest_name;
  if (!examine(path)) return std::nullopt;
  const file opened = file::open(calls, path, O_RDONLY, quote(path.native()));
  std::string text(opened.size(), '\0');
  opened.read_at(0, text);
  try {
    return read_manifest(text);
  } catch (const usage_error& cause) {
    refuse_checkpoint(folder, cause.what() + remedy_for(folder));
  }
}

/// Zeros if there is no such file.
struct stat status_of(const fs::path& path) {
  using file_status = struct stat;
  return examine(path).value_or(file_status{});
}

void remove_checkpoint(system_calls& calls, const fs::path& folder, manifest& saved) {
  for (const manifest::part& each : saved.parts) {
    const fs::path partial = folder / each.partial_path;
    if (saved.rules != rule_set::current) remove_old_hidden_files(partial);
    ::unlink(partial.c_str());
  }
  checkpoint_disks(calls, folder, saved, {}, false).remove();
  for (const char* name : {next_manifest_name, manifest_name}) ::unlink((folder / name).c_str());
  try {
    sync_folder(calls, folder);
  } catch (const io_error&) { // NOLINT(bugprone-empty-catch): the result is in place all the same.
  }
}

/// The job as a fresh checkpoint would describe it.
manifest describe_job(const job_setup& setup, job_outputs& outputs) {
  manifest wanted;
  wanted.rules = setup.format.rules;
  wanted.order = setup.identity();
  for (std::size_t part = 0; part < outputs.num_parts(); ++part)
    wanted.parts.push_back({full_path(outputs.part(part).target()),
                            full_path(unfinished_name(outputs.part(part).target()))});
  for (const input_set::entry& each : setup.inputs.entries())
    wanted.inputs.push_back({full_path(each.file.path), *each.file.stamp});
  return wanted;
}

} // namespace

bool checkpoint::is_in(const fs::path& folder) {
  std::error_code ignored;
  return !folder.empty() && fs::exists(folder / manifest_name, ignored);
}

rule_set checkpoint::rules_in(system_calls& calls, const fs::path& folder) {
  if (!is_in(folder)) return rule_set::current;
  const folder_lock lock(calls, folder);
  const std::optional<manifest> saved = load_manifest(calls, folder);
  return saved ? saved->rules : rule_set::current;
}

void checkpoint::discard_spent(system_calls& calls, const file_job& job) {
  const folder_lock lock(calls, job.checkpoint);
  // Another job may have begun there since.
  if (std::optional<manifest> saved = load_manifest(calls, job.checkpoint);
      saved && saved->parts.front().path == full_path(output_place(job.outputs.front()).target))
    remove_checkpoint(calls, job.checkpoint, *saved);
}

checkpoint::checkpoint(job_setup& job, job_outputs& files, const std::string& share)
    : job_journal(job, files), calls_(job.calls), folder_(job.job.checkpoint),
      lock_(calls_, folder_), published_(files.num_parts()) {
  manifest wanted = describe_job(setup, outputs);
  if (!share.empty()) wanted.order.push_back({"share", share});
  std::optional<manifest> found = load_manifest(calls_, folder_);
  // The rules were chosen before the inputs were read. A rank may have taken those of the others.
  if (found ? found->rules != wanted.rules : wanted.rules != rule_set::current && share.empty())
    refuse_checkpoint(folder_, "has changed since this job started; run it again");
  if (found) {
    saved_ = std::move(*found);
    open_saved(wanted);
    if (!share.empty() || setup.job.part_size > 0)
      forget_lost_scratch(std::move(wanted), !share.empty());
  } else {
    saved_ = std::move(wanted);
  }
  for (const manifest::part& each : saved_.parts) inherited_.push_back(each.written.bytes);
  for (const manifest::input& each : saved_.inputs) input_file_bytes_ += each.stamp.size;
  // A default is no wish for another disk, and once the output has begun none would be used.
  disks_.emplace(calls_, folder_, saved_, setup.disks,
                 saved_.scratch_files.empty() || (!setup.named_disks().empty() &&
                                                  !saved_.complete && !saved_.output_has_begun()));
  setup.disks = disks_->specs();
}

void checkpoint::forget_lost_scratch(manifest fresh, bool may_have_moved) {
  const checkpoint_disks earlier(calls_, folder_, saved_, {}, false);
  const auto is_there = [](const scratch_disk& each) { return examine(each.folder).has_value(); };
  // While any is left, the rest may only be on a disk that is not mounted.
  if (earlier.has_files() || !(may_have_moved || std::ranges::all_of(earlier.specs(), is_there)))
    return;
  fresh.parts = std::move(saved_.parts);
  saved_ = std::move(fresh);
}

void checkpoint::open_saved(const manifest& wanted) {
  published_.resize(saved_.parts.size());
  for (std::size_t index = 0; index < published_.size(); ++index)
    published_[index] = is_published(index);
  check_job(wanted);
  for (std::size_t index = 0; index < published_.size(); ++index) check_partial_output(index);
  // Parts that an earlier release had begun are written again, so their room is needed now.
  if (saved_.rules != rule_set::current && !saved_.complete) {
    for (std::size_t index = 0; index < published_.size(); ++index)
      remove_old_hidden_files(partial_output(index));
  }
  finish_migration(saved_, setup.inputs, calls_, partial_output(0));
  setup.format.learn(saved_.learnt);
}

bool checkpoint::is_published(std::size_t index) const {
  const manifest::part& part = saved_.parts[index];
  const struct stat target = status_of(part.path);
  if (!saved_.complete || target.st_nlink == 0 ||
      file_stamp::of(target).size != part.written.bytes.num_bytes)
    return false;
  if (target.st_ino == part.inode && file_stamp::of(target).modified_ns == part.stamp.modified_ns)
    return true;
  if (const struct stat partial = status_of(partial_output(index));
      partial.st_nlink > 0 && partial.st_ino == part.inode)
    return false;
  // The files have been copied or renumbered, so only the contents can tell.
  const file opened = file::open(calls_, part.path, O_RDONLY, quote(part.path));
  crc_stretch found;
  for (output_verifier verifier({{&opened, part.written.bytes.num_bytes, &found}}, 1, mib);
       verifier.bytes_left() > 0;)
    verifier.step();
  return found == part.written.bytes;
}

void checkpoint::check_partial_output(std::size_t index) {
  if (published_[index]) return;
  manifest::part& part = saved_.parts[index];
  const file_stamp now = file_stamp::of(status_of(partial_output(index)));
  const std::uint64_t size = part.written.bytes.num_bytes;
  if (now.size < size || (saved_.complete && now.size != size)) refuse_partial_output(index);
  if (now != part.stamp) part.verified = {};
}

void checkpoint::refuse(const std::string& cause, std::vector<setting> about) const {
  // The folder may hold the user's own files, so only ours are named.
  std::string remedy = remedy_for(folder_);
  for (const manifest::part& each : saved_.parts)
    remedy += " and " + quote((folder_ / each.partial_path).native());
  for (const std::string& path : saved_.scratch_files)
    remedy += " and " + quote((folder_ / path).native());
  // Then the hidden files hold the only copy of some records, if the parts replace the input.
  if (std::ranges::count(published_, true) > 0 && std::ranges::count(published_, false) > 0)
    remedy = "; only some parts have taken their names, so keep the hidden files beside the parts";
  refuse_checkpoint(folder_, cause + remedy, std::move(about));
}

void checkpoint::refuse_partial_output(std::size_t index) const {
  refuse("is damaged: its partial output " + quote(partial_output(index).native()) +
         " is missing or changed");
}

void checkpoint::check_job(const manifest& wanted) const {
  std::vector<setting> given = wanted.order;
  std::vector<setting> earlier = saved_.order;
  const bool collates_alike = take_collation(given) == take_collation(earlier);
  if (given != earlier)
    refuse(
        "is for another format or order; to resume, give just the settings that it was made with",
        earlier);
  if (!collates_alike)
    refuse("was made where the locale had another order, as under another version of the C "
           "library; resume it on such a system");
  if (wanted.parts.size() != saved_.parts.size())
    refuse(fmt::format("is for {} output files, not {}", saved_.parts.size(), wanted.parts.size()));
  std::set<std::string_view> replaced;
  for (std::size_t i = 0; i < saved_.parts.size(); ++i) {
    const std::string& path = saved_.parts[i].path;
    if (wanted.parts[i].path != path) refuse("is for another output, " + quote(path));
    if (published_[i]) replaced.insert(path);
  }
  if (wanted.inputs.size() != saved_.inputs.size())
    refuse(
        fmt::format("is for {} input files, not {}", saved_.inputs.size(), wanted.inputs.size()));
  for (std::size_t i = 0; i < saved_.inputs.size(); ++i) {
    const manifest::input& before = saved_.inputs[i];
    file_stamp now = wanted.inputs[i].stamp;
    if (wanted.inputs[i].path != before.path) refuse("is for another input, " + quote(before.path));
    // Renaming the output replaces an input that is the same file, and touches its hard links.
    if (replaced.contains(before.path)) continue;
    if (saved_.complete) now.changed_ns = before.stamp.changed_ns;
    if (now != before.stamp)
      refuse("is out of date: the input " + quote(before.path) + " has changed");
  }
}

plan_terms checkpoint::terms() const {
  return {.inherited_frame_bytes = saved_.columns.empty() ? 0 : saved_.frame_bytes};
}

const file* checkpoint::open_part(std::size_t part) {
  return published_[part] ? nullptr : &outputs.part(part).open_named(partial_output(part), true);
}

reading_progress checkpoint::saved_input() const {
  reading_progress done{{}, saved_.rows};
  for (const manifest::input& each : saved_.inputs) done.inputs.push_back(each.read);
  return done;
}

space_needs checkpoint::remaining(space_needs whole) const {
  if (saved_.complete) return {};
  whole.scratch_bytes -= std::min(whole.scratch_bytes, disks_->held_bytes());
  for (std::size_t index = 0; index < saved_.parts.size(); ++index) {
    std::uint64_t& needed = whole.outputs.at(index).num_bytes;
    needed -= std::min(needed, held_by(partial_output(index)));
  }
  if (saved_.output_has_begun()) whole.scratch_bytes = 0;
  return whole;
}

disk_list checkpoint::open_disks(const sort_plan& plan) {
  saved_.memory_bytes = std::max<std::uint64_t>(saved_.memory_bytes, setup.budget.memory_bytes);
  if (!saved_.columns.empty() && saved_.frame_bytes > 2 * plan.piece_bytes) {
    refuse("needs more memory; it was made with " + format_budget(saved_.memory_bytes),
           {{"memory", format_budget(saved_.memory_bytes)}});
  }
  saved_.frame_bytes = std::max(saved_.frame_bytes, plan.frame_bytes);

  if (const auto path = disks_->find_damaged())
    refuse("is damaged: its scratch file " + quote(path->native()) + " is missing or too short");
  if (disks_->has_added()) write(); // It names the files before they exist, so none is ever stray.
  return disks_->open(plan.manifest_room(), setup.most_scratch_file_bytes());
}

bool checkpoint::attach(const running_sort& sort) {
  sort_ = sort;
  report& figures = sort.context->figures;
  figures.records = saved_.records;
  figures.input_bytes = saved_.input_bytes;
  figures.columns = saved_.num_columns;
  figures.resumed_bytes = saved_.input_bytes + saved_.output_bytes();
  return !saved_.complete;
}

resume_point checkpoint::restore() {
  const sort_plan& plan = *sort_.plan;
  const std::shared_ptr<scratch_space>& space = sort_.context->space;
  resume_point point;
  point.sections = saved_.sections;
  for (const manifest::column& each : saved_.columns) {
    point.columns.push_back({scratch_stream::adopt(space, each.data),
                             scratch_stream::adopt(space, each.index), each.raw_bytes,
                             each.max_body_bytes, each.max_sample_bytes, each.depth, each.origin});
  }
  if (!saved_.combining.empty()) point.combining = saved_.combining.front();
  const column_weight weight = weight_of(point.columns);
  const bool too_wide = saved_.output_has_begun() && weight.count > 2 &&
                        !plan_transpose(plan.data_bytes + plan.data_bytes / 8, weight).fits;
  if (too_wide || weight.max_sample_bytes > 2 * plan.request.max_record_bytes) {
    refuse("needs more memory; it was made with " + format_budget(saved_.memory_bytes),
           {{"memory", format_budget(saved_.memory_bytes)}});
  }
  std::set<fs::path> folders;
  for (std::size_t index = 0; index < saved_.parts.size(); ++index)
    folders.insert(folder_of(partial_output(index)));
  for (const fs::path& folder : folders) sync_folder(calls_, folder);
  return point;
}

bool checkpoint::due(std::uint64_t num_bytes) {
  // So a job gets on even if no process lives long.
  if (std::exchange(is_first_work_, false)) return true;
  unsaved_bytes_ += num_bytes;
  // Saves may take a fiftieth of the time. While they are brief, a short job gets some too.
  constexpr std::chrono::milliseconds brief(200);
  return clock::now() >= saved_at_ + 50 * save_time_ ||
         (save_time_ <= brief && unsaved_bytes_ >= input_file_bytes_ / 4);
}

void checkpoint::save_columns(std::span<const column> columns,
                              std::optional<combine_progress> combining) {
  reading_progress read = sort_.input->progress();
  saved_.input_bytes = 0;
  for (std::size_t i = 0; i < read.inputs.size(); ++i) {
    saved_.input_bytes += read.inputs[i].num_bytes;
    saved_.inputs[i].read = std::move(read.inputs[i]);
  }
  saved_.input_bytes -= sort_.others_bytes;
  saved_.rows = std::move(read.totals);
  saved_.learnt = setup.format.learnt();
  saved_.columns.clear();
  for (const column& each : columns) {
    saved_.columns.push_back({each.raw_bytes, each.max_body_bytes, each.max_sample_bytes,
                              each.depth, each.origin, each.data.map(), each.index.map()});
  }
  saved_.combining.clear();
  if (combining) saved_.combining.push_back(std::move(*combining));
  save([this] { disks_->sync(); });
}

void checkpoint::save_output(std::span<const section> sections) {
  // Then a later process writes all parts again.
  if (setup.splits() || !setup.format.traits().can_save_state) return;
  saved_.sections.assign(sections.begin(), sections.end());
  save([this] {
    wait_side_by_side(sort_.output->size(), [this](std::size_t i) { sort_.output->at(i).sync(); });
    note_output();
  });
}

void checkpoint::complete(std::span<const file* const> parts) {
  saved_.complete = true;
  saved_.input_bytes = sort_.context->figures.input_bytes;
  saved_.rows = sort_.input->progress().totals;
  saved_.columns.clear();
  saved_.sections.clear();
  note_output();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    manifest::part& part = saved_.parts[i];
    if (parts[i] == nullptr) continue;
    const struct stat status = parts[i]->status();
    part.inode = status.st_ino;
    part.stamp = file_stamp::of(status);
  }
  save([] {});
  verify(parts);
}

void checkpoint::verify(std::span<const file* const> parts) {
  std::vector<output_verifier::task> tasks;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] != nullptr)
      tasks.push_back({parts[i], inherited_[i].num_bytes, &saved_.parts[i].verified});
  }
  sort_context& context = *sort_.context;
  output_verifier verifier(std::move(tasks), sort_.plan->threads, sort_.plan->data_bytes / 16);
  if (verifier.bytes_left() > 0) context.enter("verify");
  context.expect(verifier.bytes_left());
  while (verifier.bytes_left() > 0) {
    const std::uint64_t size = verifier.step();
    if (due(size)) save([] {});
    context.advance(size);
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] != nullptr && saved_.parts[i].verified != inherited_[i]) refuse_partial_output(i);
  }
}

void checkpoint::note_output() {
  for (std::size_t i = 0; i < saved_.parts.size(); ++i)
    saved_.parts[i].written = sort_.output->at(i).position();
}

void checkpoint::save(const std::function<void()>& sync) {
  const clock::time_point start = clock::now();
  sync();
  saved_.records = sort_.context->figures.records;
  saved_.num_columns = sort_.context->figures.columns;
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

void checkpoint::discard() { remove_checkpoint(calls_, folder_, saved_); }

} // namespace squaresort::detail
