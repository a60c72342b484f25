#include "io/files/byte_source.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>

namespace squaresort::detail {
namespace {

class file_bytes final : public byte_source {
public:
  file_bytes(const input_file& input, device& home, std::atomic<std::uint64_t>& bytes_read)
      : input_(input), home_(home), bytes_read_(bytes_read), plain_(input.open()),
        size_(input.stamp->size) {
    ::posix_fadvise(plain_.fd(), 0, 0, POSIX_FADV_RANDOM); // We do our own reading ahead.
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  [[nodiscard]] std::size_t page_offset() const override { return position_ % page_bytes; }

  std::uint64_t skip(std::uint64_t num_bytes, cursor_view /*way*/,
                     const std::stop_token& /*stop*/) override {
    num_bytes = std::min(num_bytes, size_ - position_);
    position_ += num_bytes;
    return num_bytes;
  }

  [[nodiscard]] std::optional<char> last_byte() const override {
    if (size_ == 0) return std::nullopt;
    char last = 0;
    plain_.read_at(size_ - 1, {&last, 1});
    return last;
  }

  std::size_t read(std::span<char> into, const std::stop_token& /*stop*/) override {
    into = into.first(std::min<std::uint64_t>(into.size(), size_ - position_));
    if (into.empty()) return 0;
    try {
      if (into.size() <= page_bytes) plain_.read_at(position_, into);
      else read_in_parallel(into);
    } catch (const io_error&) {
      input_.check_unchanged(plain_); // The likelier cause.
      throw;
    }
    input_.check_unchanged(plain_);
    position_ += into.size();
    bytes_read_ += into.size();
    home_.files.add(direction::read, into.size());
    return into.size();
  }

private:
  void read_in_parallel(std::span<char> into) {
    constexpr std::size_t request_bytes = 2 * mib;
    const bool in_step =
        (reinterpret_cast<std::uintptr_t>(into.data()) - position_) % page_bytes == 0;
    const bool bypass_cache =
        in_step && into.size() >= 16 * page_bytes && !is_cached(plain_, position_, into.size());
    if (bypass_cache && direct_.fd() < 0) {
      direct_ = plain_.direct();
      // btrfs goes through the cache to fill untouched memory. If it read ahead too, the rest of
      // the file would seem cached.
      ::posix_fadvise(direct_.fd(), 0, 0, POSIX_FADV_RANDOM);
    }
    request_group reads;
    for (std::uint64_t at = position_; !into.empty();) {
      std::size_t length = std::min(
          into.size(), at % page_bytes == 0 ? request_bytes : page_bytes - at % page_bytes);
      if (length >= page_bytes) length = round_down(length, page_bytes);
      const file& from = bypass_cache && length >= page_bytes ? direct_ : plain_;
      home_.queue.submit(reads, direction::read, length,
                         [&from, at, to = into.first(length)] { from.read_at(at, to); });
      at += length;
      into = into.subspan(length);
    }
    reads.wait();
  }

  const input_file& input_;
  device& home_;
  std::atomic<std::uint64_t>& bytes_read_;
  file plain_;
  file direct_;
  std::uint64_t size_;
  std::uint64_t position_ = 0;
};

class pipe_bytes final : public byte_source {
public:
  pipe_bytes(const input_file& input, std::atomic<std::uint64_t>& bytes_read)
      : pipe_(input.open()), bytes_read_(bytes_read) {
    ::fcntl(pipe_.fd(), F_SETPIPE_SZ, static_cast<int>(mib));
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    // A terminal would wait for more after its end, so the end is remembered.
    const std::size_t got = ended_ ? 0 : pipe_.read(into, stop);
    ended_ = ended_ || got < into.size();
    bytes_read_ += got;
    return got;
  }

  [[nodiscard]] std::size_t coming_bytes(std::size_t wanted) const override {
    constexpr int patience_ms = 200;
    pollfd readable{pipe_.fd(), POLLIN, 0};
    if (!ended_ && ::poll(&readable, 1, patience_ms) == 0) return 0;
    int held = 0;
    return ::ioctl(pipe_.fd(), FIONREAD, &held) == 0 && held > 0
               ? std::min<std::size_t>(wanted, held)
               : wanted;
  }

private:
  file pipe_;
  std::atomic<std::uint64_t>& bytes_read_;
  bool ended_ = false;
};

} // namespace

std::unique_ptr<byte_source> open_bytes(const input_file& input, device* home,
                                        std::atomic<std::uint64_t>& bytes_read) {
  if (input.stamp) return std::make_unique<file_bytes>(input, *home, bytes_read);
  return std::make_unique<pipe_bytes>(input, bytes_read);
}

} // namespace squaresort::detail
