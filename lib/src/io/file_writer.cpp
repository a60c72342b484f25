#include "io/file_writer.hpp"

#include <squaresort/detail/bytes.hpp>

#include <fcntl.h>

namespace squaresort::detail {

file_writer::file_writer(const file& target, bool seekable, std::size_t ring_bytes,
                         std::stop_token stop)
    : target_(target), direct_(seekable ? target.direct() : file()), stop_(std::move(stop)),
      queue_(seekable ? request_queue::solid_state_depth / 2 : 1),
      ring_(ring_bytes, [this](request_group& group, std::uint64_t offset, std::span<char> chunk) {
        start_write(group, offset, view(chunk));
      }) {
  if (!seekable) ::fcntl(target.fd(), F_SETPIPE_SZ, static_cast<int>(mib));
}

void file_writer::close() {
  flush();
  direct_.close();
}

void file_writer::start_write(request_group& group, std::uint64_t offset, std::string_view chunk) {
  bytes_written_ += chunk.size();
  queue_.submit(group, direction::write, [this, offset, chunk] {
    if (direct_.fd() < 0) {
      if (offset != sent_bytes_) return; // An earlier chunk failed or was dropped.
      target_.write(chunk, stop_);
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
