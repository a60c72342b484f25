#include "formats/parquet/parquet_reader.hpp"

#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {

parquet_reader::parquet_reader(parquet_job& job, const input_file& input, const reading& how)
    : job_(job), input_(input), limits_(how.limits), bytes_read_(*how.bytes_read),
      file_(input.open()), reader_(nullptr, job.calls.close) {
  const auto read_at = [](void* self, std::uint64_t offset, char* into, std::size_t num_bytes) {
    parquet_reader& own = *static_cast<parquet_reader*>(self);
    own.bytes_read_ += num_bytes;
    return own.failure_.attempt([&] { own.file_.read_at(offset, {into, num_bytes}); });
  };
  arrow_rows::owned<ArrowSchema> exported;
  reader_.reset(
      job.calls.open(job.session.get(), {this, file_.size(), read_at}, exported.get(), &fault_));
  require(reader_ != nullptr);
  schema = arrow_rows::import_schema(*exported);
  for (std::size_t group = 0; group < job.calls.num_groups(reader_.get()); ++group)
    total_rows_ += job.calls.size_of(reader_.get(), group).num_rows;
  trail_.add({});
  converts = true;
}

void parquet_reader::require(bool has_worked) const {
  failure_.rethrow();
  if (has_worked) return;
  input_.check_unchanged(file_);
  const std::string message = quote(fault_.message.data());
  if (fault_.cause == parquet_module::fault::refused)
    throw usage_error(input_.name() + " " + message.substr(1, message.size() - 2));
  if (fault_.cause == parquet_module::fault::failed)
    throw usage_error(fmt::format("{} is damaged, or no Parquet file that Arrow can read: {}",
                                  input_.name(), message),
                      {{"format"}});
  // Each column holds a page as it was stored and as it is, and they may be as large as the group.
  const std::uint64_t group_bytes =
      next_group_ > 0 ? job_.calls.size_of(reader_.get(), next_group_ - 1).num_bytes : 0;
  const std::string enough = format_budget(
      round_up(4 * std::max(3 * group_bytes, 2 * std::uint64_t{job_.memory_bytes}), mib));
  throw usage_error(
      fmt::format("the pages of {} do not fit a quarter of the memory budget; {} should do",
                  input_.name(), enough),
      {{"memory", enough}});
}

void parquet_reader::begin_group(std::size_t most_rows) {
  const parquet_module::group_size group = job_.calls.size_of(reader_.get(), next_group_);
  // A dictionary or a run can stand for far more than it takes, so rows that have been seen count
  // too.
  const std::uint64_t row_bytes =
      std::max({group.num_bytes / std::max<std::uint64_t>(group.num_rows, 1),
                made_bytes_ / std::max<std::uint64_t>(rows_before_, 1),
                16 * std::uint64_t{job_.schema.children.size()}}) +
      1;
  // The pages of very many columns take more than all the rows of a group, read one column after
  // another.
  const bool is_wide = job_.schema.children.size() * 256 * kib > job_.memory_bytes &&
                       group.num_bytes < job_.memory_bytes / 8 * 7;
  const auto batch_rows = std::clamp<std::size_t>(
      is_wide ? group.num_rows : std::min(job_.memory_bytes / 32, 4 * mib) / row_bytes, 1,
      most_rows);
  require(job_.calls.begin_group(reader_.get(), next_group_++, batch_rows, &fault_));
}

bool parquet_reader::read_batch() {
  if (!pool_ || pool_->size() != limits_.threads) pool_.emplace(limits_.threads);
  const auto for_each = [](void* pool, std::size_t count, void* task,
                           void (*run)(void*, std::size_t)) {
    static_cast<thread_pool*>(pool)->for_each(
        count, [&](std::size_t index, unsigned /*worker*/) { run(task, index); });
  };
  view_.reset();
  batch_ = {};
  require(job_.calls.read(reader_.get(), {&*pool_, for_each}, batch_.get(), &fault_));
  if (!batch_) return false;
  view_.emplace(job_.schema, *batch_);
  const std::lock_guard lock(job_.mutex);
  job_.orders->note(*view_);
  return true;
}

void parquet_reader::note_dictionaries() {
  while (next_group_ < job_.calls.num_groups(reader_.get())) {
    begin_group(1);
    read_batch();
  }
  next_group_ = 0;
}

void parquet_reader::encode(share& own) const {
  own.records.clear();
  try {
    const std::size_t done = job_.encoder->encode(
        *view_, own.rows, own.records, job_.memory_bytes / 16 / shares_.size(), batch_start_);
    own.rows = {own.rows.first + done, own.rows.count - done};
  } catch (const usage_error& cause) {
    throw usage_error(input_.name() + ": " + cause.what(), cause.about());
  }
  own.unread = own.records.bytes();
}

bool parquet_reader::refill() {
  if (next_share_ < shares_.size() && shares_[next_share_].rows.count == 0) ++next_share_;
  else if (next_share_ < shares_.size())
    encode(shares_[next_share_]); // Its rows are longer than was thought.
  if (next_share_ < shares_.size()) return true;

  while (!is_in_group_ || !read_batch()) {
    is_in_group_ = next_group_ < job_.calls.num_groups(reader_.get());
    if (!is_in_group_) return false;
    trail_.add({position_, next_group_, rows_before_});
    begin_group(SIZE_MAX);
  }
  const auto num_rows = static_cast<std::size_t>(batch_->length);
  batch_start_ = std::exchange(rows_before_, rows_before_ + num_rows);
  shares_.resize(pool_->size());
  next_share_ = 0;
  pool_->for_each(shares_.size(), [&](std::size_t index, unsigned /*worker*/) {
    const std::size_t first = rank_of(index, shares_.size(), num_rows);
    shares_[index].rows = {first, rank_of(index + 1, shares_.size(), num_rows) - first};
    encode(shares_[index]);
  });
  made_bytes_ = position_;
  for (const share& each : shares_) made_bytes_ += each.unread.size();
  return true;
}

std::size_t parquet_reader::read(std::span<char> into, const std::stop_token& stop) {
  std::size_t filled = 0;
  while (filled < into.size()) {
    if (stop.stop_requested()) throw cancelled();
    if (next_share_ == shares_.size() || shares_[next_share_].unread.empty()) {
      if (!refill()) break;
      continue;
    }
    const std::size_t count = shares_[next_share_].unread.copy(&into[filled], into.size() - filled);
    shares_[next_share_].unread.remove_prefix(count);
    filled += count;
    position_ += count;
  }
  return filled;
}

std::uint64_t parquet_reader::skip(std::uint64_t num_bytes, cursor_view way,
                                   const std::stop_token& stop) {
  const std::uint64_t before = position_;
  if (!way.empty() && way.front().made_bytes > position_) {
    made_bytes_ = position_ = way.front().made_bytes;
    next_group_ = way.front().taken_bytes;
    rows_before_ = way.front().lines;
    is_in_group_ = false;
    next_share_ = shares_.size();
  }
  read_and_drop(*this, before + num_bytes - position_, stop);
  return position_ - before;
}

} // namespace squaresort::detail
