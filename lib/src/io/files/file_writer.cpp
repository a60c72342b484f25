#include "io/files/file_writer.hpp"

#include "support/bytes.hpp"

#include <fcntl.h>

namespace squaresort::detail {

file_writer::file_writer(const file& target, settings chosen)
    : target_(target), direct_(chosen.home ? target.direct() : file()),
      on_stop_(chosen.stop, [this] { halt_.request_stop(); }),
      home_(chosen.home ? chosen.home : std::make_shared<device>()),
      ring_({.ring_bytes = chosen.ring_bytes,
             .start_write =
                 [this](request_group& group, std::uint64_t offset, std::span<char> chunk) {
                   start_write(group, offset, view(chunk));
                 },
             .meter = chosen.meter}) {
  if (!chosen.home) ::fcntl(target.fd(), F_SETPIPE_SZ, static_cast<int>(mib));
}

void file_writer::close() {
  flush();
  direct_.close();
}

void file_writer::start_write(request_group& group, std::uint64_t offset, std::string_view chunk) {
  bytes_written_ += chunk.size();
  home_->files.add(direction::write, chunk.size());
  home_->queue.submit(group, direction::write, chunk.size(), [this, offset, chunk] {
    if (direct_.fd() < 0) {
      if (offset != sent_bytes_) return; // An earlier chunk failed or was dropped.
      target_.write(chunk, halt_.get_token());
      sent_bytes_ += chunk.size();
      return;
    }
    const std::size_t head = std::min(round_up(offset, page_bytes) - offset, chunk.size());
    const std::size_t pages = round_down(chunk.size() - head, page_bytes);
    target_.write_at(offset, chunk.substr(0, head));
    direct_.write_at(offset + head, chunk.substr(head, pages));
    target_.write_at(offset + head + pages, chunk.substr(head + pages));
  });
}

} // namespace squaresort::detail
