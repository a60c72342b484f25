#include "job/output/output_sink.hpp"

namespace squaresort::detail {

output_sink::output_sink(const input_set& inputs, const options& engine, settings chosen)
    : inputs_(inputs), engine_(engine), settings_(std::move(chosen)),
      position_(settings_.resume.value_or(output_position{})) {}

void output_sink::begin(const outlook& ahead) {
  const std::uint64_t offset = position_.bytes.num_bytes;
  const preamble found = inputs_.start();
  const std::string start =
      offset == 0 ? inputs_.format().writer->start(found, ahead.most_bytes) : "";
  encoders_ = {wide_text_encoder(found.encoding.value_or(text_encoding::bytes)),
               settings_.compressor.get()};
  std::erase(encoders_, nullptr);
  file_ = &settings_.open();
  reserved_end_ = offset;
  most_end_ = settings_.home ? offset + start.size() + ahead.most_bytes : 0;
  if (!settings_.may_shrink && !settings_.compressor) reserve_up_to(most_end_);
  writer_ = std::make_unique<file_writer>(
      *file_, file_writer::settings{ahead.ring_bytes, settings_.home, engine_.stop_token,
                                    engine_.environment.meter});
  writer_->seek(offset);
  if (offset > 0) return;
  parcel top{.bytes = start, .room = {}};
  encode(top);
  append(top.bytes);
}

void output_sink::encode(parcel& bytes) const {
  for (const byte_encoder* const each : encoders_) {
    const bool in_first_room = bytes.bytes.data() == bytes.room.data();
    bytes.bytes = each->encode(bytes.bytes, in_first_room ? bytes.second_room : bytes.room);
  }
}

/// Writes into claimed space can run side by side. A full disk shows when they do, since less may
/// be needed.
void output_sink::reserve_up_to(std::uint64_t end) {
  if (end <= reserved_end_ || reserved_end_ >= most_end_) return;
  // Each claim stalls the writes in flight, so they grow with the file.
  end = std::min(end + std::max<std::uint64_t>(end / 16, mib), most_end_);
  reserved_end_ = file_->reserve(reserved_end_, end - reserved_end_) ? end : most_end_;
}

void output_sink::prepare(parcel& records) const {
  records.num_records = inputs_.format().layout().count(records.bytes);
  records.bytes = inputs_.format().writer->restore(records.bytes, records.room);
  if (!records.bytes.empty()) encode(records);
  if (settings_.resume) records.checksum = crc_stretch::of(records.bytes).crc;
}

void output_sink::commit(parcel& records) {
  position_.num_records += records.num_records;
  position_.bytes.append({records.bytes.size(), records.checksum});
  reserve_up_to(position_.bytes.num_bytes);
  records.position = writer_->claim(records.bytes.size());
}

void output_sink::append(std::string_view bytes) {
  parcel plain{.bytes = bytes, .room = {}, .checksum = crc_stretch::of(bytes).crc};
  commit(plain);
  fill(plain);
}

void output_sink::end() {
  if (settings_.compressor) append(settings_.compressor->trailer());
  writer_->close();
  writer_.reset();
  settings_.on_end(position_.bytes.num_bytes);
}

void output_sink::sync() {
  if (file_ == nullptr || !settings_.home) return;
  if (writer_) writer_->flush();
  file_->sync();
  if (!writer_) file_ = nullptr;
}

} // namespace squaresort::detail
