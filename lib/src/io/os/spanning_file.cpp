#include "io/os/spanning_file.hpp"

#include "support/bytes.hpp"

#include <algorithm>

namespace squaresort::detail {

void spanning_file::grow(std::uint64_t num_bytes) {
  for (std::size_t index = files_.empty() ? 0 : files_.size() - 1;
       index < divide_up(num_bytes, bytes_per_file_); ++index) {
    if (index == files_.size()) {
      file next = open_(index);
      const std::lock_guard lock(mutex_);
      if (index == 0)
        bytes_per_file_ = round_down(std::min(bytes_per_file_, next.max_size()), page_bytes);
      files_.push_back(std::move(next));
    }
    files_[index].truncate(std::min(bytes_per_file_, num_bytes - index * bytes_per_file_));
  }
}

std::uint64_t spanning_file::held_bytes() const {
  const std::lock_guard lock(mutex_);
  std::uint64_t total = 0;
  for (const file& each : files_) total += detail::held_bytes(each.status());
  return total;
}

template <class Use>
void spanning_file::across(std::uint64_t offset, std::uint64_t num_bytes, Use use) const {
  for (std::uint64_t done = 0; done < num_bytes;) {
    std::unique_lock lock(mutex_);
    const file& part = files_.at((offset + done) / bytes_per_file_);
    const std::uint64_t within = (offset + done) % bytes_per_file_;
    const std::uint64_t length = std::min(num_bytes - done, bytes_per_file_ - within);
    lock.unlock();
    use(part, within, done, length);
    done += length;
  }
}

void spanning_file::read_at(std::uint64_t offset, std::span<char> into) const {
  across(offset, into.size(), [&](const file& part, auto within, auto done, auto length) {
    part.read_at(within, into.subspan(done, length));
  });
}

void spanning_file::write_at(std::uint64_t offset, std::string_view data) const {
  across(offset, data.size(), [&](const file& part, auto within, auto done, auto length) {
    part.write_at(within, data.substr(done, length));
  });
}

bool spanning_file::reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) const {
  bool fits = true;
  across(offset, num_bytes, [&](const file& part, auto within, auto done, auto length) {
    if (!fits) return;
    fits = part.reserve_unused(within, length);
    if (!fits) discard(offset, done);
  });
  return fits;
}

void spanning_file::discard(std::uint64_t offset, std::uint64_t num_bytes) const noexcept {
  across(offset, num_bytes, [](const file& part, auto within, auto /*done*/, auto length) {
    part.discard(within, length);
  });
}

void spanning_file::sync() const {
  for (std::size_t index = 0;; ++index) {
    std::unique_lock lock(mutex_);
    if (index == files_.size()) return;
    const file& part = files_[index];
    lock.unlock();
    part.sync();
  }
}

} // namespace squaresort::detail
