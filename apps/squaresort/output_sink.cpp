#include "squaresort/output_sink.hpp"

#include "support/text.hpp"

#include <fcntl.h>
#include <libdeflate.h>

namespace squaresort::cli {
using namespace detail;

void output_sink::begin(std::uint64_t most_bytes) {
  const std::string preamble = input_.preamble();
  file_ = &open_();
  // Writes into claimed space can run side by side. A full disk shows when they do, since with
  // --unique less may be needed.
  if (settings_.seekable) std::ignore = file_->reserve(0, preamble.size() + most_bytes);
  writer_ = std::make_unique<file_writer>(*file_, settings_.seekable, settings_.ring_bytes);
  writer_->seek(position_.num_bytes);
  if (position_.num_bytes == 0) write(preamble);
}

void output_sink::append(std::string_view records) {
  if (settings_.resume && !records.empty())
    position_.last_record_bytes = settings_.layout.last(records).size();
  write(records);
}

void output_sink::write(std::string_view data) {
  if (settings_.resume) position_.crc = libdeflate_crc32(position_.crc, data.data(), data.size());
  position_.num_bytes += data.size();
  writer_->append(data);
}

void output_sink::sync() {
  writer_->flush();
  file_->sync();
}

void output_sink::close() {
  if (writer_) writer_->close();
}

bool holds_output(const std::filesystem::path& path, const output_position& position) {
  if (std::error_code missing;
      std::filesystem::file_size(path, missing) < position.num_bytes || missing)
    return false;
  const file opened = file::open(path, O_RDONLY, quote(path.native()));
  std::uint32_t crc = 0;
  std::string part;
  for (std::uint64_t at = 0; at < position.num_bytes; at += part.size()) {
    part.resize(std::min<std::uint64_t>(position.num_bytes - at, mib));
    opened.read_at(at, part);
    crc = libdeflate_crc32(crc, part.data(), part.size());
  }
  return crc == position.crc;
}

} // namespace squaresort::cli
