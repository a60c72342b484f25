#include "job/output_sink.hpp"

#include "support/text.hpp"

#include <fcntl.h>
#include <libdeflate.h>

namespace squaresort::detail {

output_sink::output_sink(std::function<const file&()> open, const input_set& inputs,
                         settings chosen)
    : open_(std::move(open)), inputs_(inputs), settings_(std::move(chosen)),
      position_(settings_.resume.value_or(output_position{})) {
  for (const auto& each : inputs.format().filters) {
    if (each->writes(settings_.path)) filter_ = each.get();
  }
}

void output_sink::begin(std::uint64_t most_bytes) {
  const std::string start = inputs_.format().writer->start(inputs_.start());
  file_ = &open_();
  // Writes into claimed space can run side by side. A full disk shows when they do, since less may
  // be needed.
  if (settings_.seekable) std::ignore = file_->reserve(0, start.size() + most_bytes);
  writer_ = std::make_unique<file_writer>(*file_, settings_.seekable, settings_.ring_bytes,
                                          settings_.stop);
  writer_->seek(position_.num_bytes);
  if (position_.num_bytes == 0) append(filter_ != nullptr ? filter_->encode(start) : start);
}

std::string_view output_sink::convert(std::string_view records, std::string& room) const {
  const std::string_view bytes = inputs_.format().writer->restore(records, room);
  return filter_ != nullptr ? room = filter_->encode(bytes) : bytes;
}

void output_sink::append(std::string_view bytes) {
  if (bytes.empty()) return;
  if (settings_.resume) position_.crc = libdeflate_crc32(position_.crc, bytes.data(), bytes.size());
  position_.num_bytes += bytes.size();
  writer_->append(bytes);
}

void output_sink::sync() {
  writer_->flush();
  file_->sync();
}

void output_sink::close() {
  if (!writer_) return;
  if (filter_ != nullptr) append(filter_->trailer());
  writer_->close();
}

bool holds_output(system_calls& calls, const std::filesystem::path& path,
                  const output_position& position) {
  if (std::error_code missing;
      std::filesystem::file_size(path, missing) < position.num_bytes || missing)
    return false;
  const file opened = file::open(calls, path, O_RDONLY, quote(path.native()));
  std::uint32_t crc = 0;
  std::string part;
  for (std::uint64_t at = 0; at < position.num_bytes; at += part.size()) {
    part.resize(std::min<std::uint64_t>(position.num_bytes - at, mib));
    opened.read_at(at, part);
    crc = libdeflate_crc32(crc, part.data(), part.size());
  }
  return crc == position.crc;
}

} // namespace squaresort::detail
