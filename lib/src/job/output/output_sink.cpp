#include "job/output/output_sink.hpp"

#include <algorithm>
#include <utility>

namespace squaresort::detail {

crc_stretch restate_count(const input_set& inputs, const file& whole, std::uint64_t num_records) {
  // The length of that start does not depend on the count.
  const std::string start = inputs.format().writer()->begin(
      inputs.start(), num_records * inputs.format().layout().fixed_bytes);
  whole.write_at(0, start);
  return crc_stretch::of(start);
}

void output_sink::begin(const outlook& ahead) {
  const std::uint64_t offset = position_.bytes.num_bytes;
  const preamble found = inputs_.start();
  writer_ = inputs_.format().writer();
  keeps_state_ = inputs_.format().traits().keeps_state;
  const bool is_first = offset == 0 && position_.num_records == 0 && !settings_.is_shared;
  const std::string start = is_first ? writer_->begin(found, ahead.most_bytes) : "";
  if (!is_first) writer_->resume(position_.writer_state);
  encoder_.emplace(inputs_, settings_.compressor.get(), settings_.keeps_crc);
  plain_bytes_ = start.size();
  start_ = crc_stretch::of(start);
  if (is_first && settings_.compressor && settings_.holds_back)
    most_held_bytes_ = std::clamp(2 * ahead.ring_bytes, 256 * kib, mib);

  file_ = &settings_.open();
  reserved_end_ = offset;
  most_end_ = settings_.home && !settings_.is_shared ? offset + start.size() + ahead.most_bytes : 0;
  if (!settings_.may_shrink && !settings_.compressor) reserve_up_to(most_end_);
  file_writer_ = std::make_unique<file_writer>(
      *file_, file_writer::settings{ahead.ring_bytes, settings_.home, halt_.get_token(),
                                    engine_.environment.meter});
  file_writer_->seek(offset);
  append(start, false);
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
  encoder_->restore(records);
  records.is_ready = !keeps_state_ && most_held_bytes_ == 0;
  if (records.is_ready) encoder_->encode(records);
}

void output_sink::commit(parcel& records) {
  if (records.num_records > 0) {
    if (position_.num_records == 0) position_.first_key = records.first_key;
    position_.last_key = records.last_key;
  }
  plain_bytes_ += records.plain_bytes;
  if (records.is_ready && most_held_bytes_ > 0) append({}, true); // Another sink has prepared it.
  if (keeps_state_) records.bytes = writer_->encode(records.bytes, free_room(records));
  if (!records.is_ready) encode_in_turn(records, false);
  place(records);
  if (keeps_state_) file_writer_->fill(records.position, std::exchange(records.bytes, {}));
}

void output_sink::encode_in_turn(parcel& plain, bool is_last) {
  if (most_held_bytes_ > 0) {
    held_ += std::exchange(plain.bytes, {});
    if (is_last || held_.size() > most_held_bytes_) {
      plain.bytes = plain.room = std::exchange(held_, {});
      most_held_bytes_ = 0;
    }
  }
  encoder_->encode(plain);
}

void output_sink::place(parcel& encoded) {
  position_.num_records += encoded.num_records;
  position_.bytes.append({encoded.bytes.size(), encoded.checksum});
  bytes_written_ += encoded.bytes.size();
  reserve_up_to(position_.bytes.num_bytes);
  encoded.position = file_writer_->claim(encoded.bytes.size());
}

void output_sink::append(std::string_view bytes, bool is_last) {
  parcel plain{.bytes = bytes, .room = {}};
  encode_in_turn(plain, is_last);
  place(plain);
  fill(plain);
}

void output_sink::end() {
  if (!settings_.is_shared) append(writer_->finish(), true);
  if (!settings_.is_shared && settings_.compressor) {
    // A compressed file is never empty.
    std::string room;
    const std::string last =
        std::string(position_.bytes.num_bytes == 0 ? settings_.compressor->encode({}, room) : "")
            .append(settings_.compressor->trailer());
    parcel encoded{.bytes = last, .room = {}, .checksum = settings_.keeps_crc ? crc_of(last) : 0};
    place(encoded);
    fill(encoded);
  }
  file_writer_->close();
  if (settings_.restates_count)
    position_.bytes.replace_start(start_, restate_count(inputs_, *file_, position_.num_records));
  file_writer_.reset();
  writer_.reset();
  position_.writer_state.clear();
  if (settings_.on_end) settings_.on_end(position_.bytes.num_bytes);
}

void output_sink::sync() {
  if (file_ == nullptr || !settings_.home) return;
  if (file_writer_) {
    append(writer_->flush(), true);
    position_.writer_state = writer_->state();
    file_writer_->flush();
  }
  file_->sync();
  if (!file_writer_) file_ = nullptr;
}

void output_sink::read_back(const output_position& place,
                            const std::function<void(std::string_view)>& take) {
  file_writer_->flush();
  std::string portion;
  for (std::uint64_t at = place.bytes.num_bytes; at < position_.bytes.num_bytes;
       at += portion.size()) {
    portion.resize(std::min<std::uint64_t>(position_.bytes.num_bytes - at, 256 * kib));
    file_->read_at(at, portion);
    take(portion);
  }
}

void output_sink::move_to(const output_position& place) {
  if (place.bytes.num_bytes != file_writer_->position()) file_writer_->seek(place.bytes.num_bytes);
  position_ = place;
}

} // namespace squaresort::detail
