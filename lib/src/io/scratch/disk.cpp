#include "io/scratch/disk.hpp"

#include "io/os/spanning_file.hpp"
#include "support/bytes.hpp"
#include "support/invariant.hpp"
#include "support/system/machine.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

class file_disk final : public disk {
public:
  file_disk(const scratch_disk& spec, std::function<file(std::size_t)> open,
            std::uint64_t used_bytes, std::uint64_t spare_bytes, std::uint64_t most_file_bytes)
      : disk(spec),
        file_([open = std::move(open)](std::size_t index) { return open(index).direct(); },
              most_file_bytes),
        spare_bytes_(spare_bytes), end_(round_up(used_bytes, page_bytes)), reserved_end_(end_) {
    file_.grow(std::max<std::uint64_t>(end_, 1));
  }

  void sync() override { file_.sync(); }

private:
  std::optional<std::uint64_t> claim(std::uint64_t num_bytes, std::uint64_t ahead_bytes) override {
    if (end_ + num_bytes > reserved_end_ && !is_nearly_full_)
      reserve_to(end_ + num_bytes + ahead_bytes);
    is_nearly_full_ = end_ + num_bytes > reserved_end_;
    if (is_nearly_full_) reserve_to(end_ + num_bytes);
    if (end_ + num_bytes > reserved_end_) return std::nullopt;
    return std::exchange(end_, end_ + num_bytes);
  }

  void reserve_to(std::uint64_t wanted_end) {
    const std::uint64_t more = wanted_end - reserved_end_;
    // Space that was freed but not discarded still counts against the cap.
    if (file_.held_bytes() + more > cap_bytes()) return;
    if (spare_bytes_ != 0 && file_.free_bytes() < more + spare_bytes_) return;
    file_.grow(wanted_end);
    if (file_.reserve_unused(reserved_end_, more)) reserved_end_ = wanted_end;
  }

  void give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept override {
    if (discard) file_.discard(offset, num_bytes);
  }

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    if (way == direction::read) file_.read_at(offset, data);
    else file_.write_at(offset, view(data));
  }

  spanning_file file_;
  std::uint64_t spare_bytes_;
  std::uint64_t end_;
  std::uint64_t reserved_end_;
  bool is_nearly_full_ = false;
};

class memory_disk final : public disk {
public:
  explicit memory_disk(std::size_t num_bytes)
      : disk({"memory", num_bytes, disk_type::ssd}), memory_(num_bytes) {}

private:
  std::optional<std::uint64_t> claim(std::uint64_t num_bytes,
                                     std::uint64_t /*ahead_bytes*/) override {
    if (end_ + num_bytes > memory_.size()) return std::nullopt;
    return std::exchange(end_, end_ + num_bytes);
  }

  void give_back(std::uint64_t /*offset*/, std::uint64_t /*num_bytes*/,
                 bool /*discard*/) noexcept override {}

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    invariant(offset + data.size() <= memory_.size(), "a request stays within its disk");
    char* const place = memory_.data() + offset;
    if (way == direction::read) std::memcpy(data.data(), place, data.size());
    else std::memcpy(place, data.data(), data.size());
  }

  buffer memory_;
  std::uint64_t end_ = 0;
};

} // namespace

bool spins(const scratch_disk& spec) {
  return spec.type == disk_type::automatic ? is_spinning(spec.folder) : spec.type == disk_type::hdd;
}

disk::disk(const scratch_disk& spec)
    : path_(spec.folder), cap_bytes_(spec.cap_bytes), spinning_(spins(spec)) {}

std::optional<std::uint64_t> disk::allocate(std::uint64_t num_bytes, std::uint64_t ahead_bytes) {
  const std::uint64_t most = std::min(cap_bytes_, full_at_bytes_);
  const std::uint64_t room = round_down(most - std::min(most, used_bytes_), page_bytes);
  if (num_bytes > room) return std::nullopt;
  const auto offset = claim(num_bytes, std::min(ahead_bytes, room - num_bytes));
  if (offset) used_bytes_ += num_bytes;
  else full_at_bytes_ = used_bytes_;
  return offset;
}

void disk::release(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept {
  if (num_bytes == 0) return;
  give_back(offset, num_bytes, discard);
  used_bytes_ -= num_bytes;
}

void disk::submit(request_group& group, direction way, std::uint64_t offset, std::span<char> data) {
  queue().submit(group, way, data.size(),
                 [this, way, offset, data] { transfer(way, offset, data); });
}

void disk::transfer(direction way, std::uint64_t offset, std::span<char> data) {
  move(way, offset, data);
  moved_.add(way, data.size());
  home_->scratch.add(way, data.size());
}

std::shared_ptr<disk> make_file_disk(const scratch_disk& spec,
                                     std::function<file(std::size_t)> open,
                                     std::uint64_t used_bytes, std::uint64_t spare_bytes,
                                     std::uint64_t most_file_bytes) {
  return std::make_shared<file_disk>(spec, std::move(open), used_bytes, spare_bytes,
                                     most_file_bytes);
}

std::shared_ptr<disk> make_memory_disk(std::size_t num_bytes) {
  return std::make_shared<memory_disk>(num_bytes);
}

} // namespace squaresort::detail
