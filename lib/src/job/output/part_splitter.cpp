#include "job/output/part_splitter.hpp"

#include "support/text.hpp"

#include <utility>

namespace squaresort::detail {

void part_splitter::begin(const outlook& ahead) {
  ahead_ = ahead;
  encoder_.emplace(inputs_, settings_.compressor.get(), settings_.keeps_crc);
  begin_part();
}

void part_splitter::begin_part() {
  output_sink& next = settings_.part(num_begun_++);
  next.begin({settings_.most_bytes > 0 ? std::min(settings_.most_bytes, ahead_.most_bytes)
                                       : ahead_.most_bytes / settings_.num_parts,
              ahead_.ring_bytes});
  const std::lock_guard lock(mutex_);
  current_ = &next;
}

void part_splitter::abandon() {
  const std::lock_guard lock(mutex_);
  current().abandon();
}

void part_splitter::prepare(parcel& records) const {
  // The last group may have to move, so it begins a member of the codec.
  const record_layout& layout = format_.layout();
  const std::string_view all = records.bytes;
  std::size_t last_group = all.size();
  if (settings_.keeps_groups && !all.empty()) {
    const std::string_view last = layout.last(all);
    while (last_group > 0 && format_.order().same_key(layout.at(all, last_group - 1), last))
      last_group -= layout.at(all, last_group - 1).size();
  }
  records.halves.resize(2);
  records.halves[0].bytes = all.substr(0, last_group);
  records.halves[1].bytes = all.substr(last_group);
  for (parcel& each : records.halves) {
    encoder_->restore(each);
    each.is_ready = !format_.traits().keeps_state;
    if (each.is_ready) encoder_->encode(each);
  }
}

void part_splitter::commit(parcel& records) {
  for (parcel& each : records.halves) {
    if (!each.records.empty()) take(each);
  }
}

bool part_splitter::goes_on_with(std::string_view records) const {
  return !last_record_.empty() &&
         format_.order().same_key(last_record_, format_.layout().first(records));
}

std::size_t part_splitter::first_unit(std::string_view records) const {
  const std::string_view first = format_.layout().first(records);
  std::size_t length = first.size();
  while (settings_.keeps_groups && length < records.size()) {
    const std::string_view next = format_.layout().first(records.substr(length));
    if (!format_.order().same_key(first, next)) break;
    length += next.size();
  }
  return length;
}

bool part_splitter::has_room(std::size_t record_bytes, std::size_t plain_bytes) const {
  if (settings_.most_bytes > 0)
    return (current().plain_bytes() + plain_bytes) * (encoder_->widens() ? 2 : 1) <=
           settings_.most_bytes;
  return num_begun_ == settings_.num_parts ||
         passed_bytes_ + record_bytes <=
             rank_of(num_begun_, settings_.num_parts, ahead_.most_bytes);
}

void part_splitter::mark_group(std::string_view records) {
  if (settings_.keeps_groups && !goes_on_with(records))
    group_ = {current().position(), current().plain_bytes(),
              std::string(start_of_text(format_.key_text(format_.layout().first(records)), kib))};
}

void part_splitter::take(parcel& records) {
  if (!has_room(records.records.size(), records.plain_bytes)) return take_by_units(records.records);
  mark_group(records.records);
  current().commit(records);
  current().fill(records);
  passed_bytes_ += records.records.size();
  if (settings_.keeps_groups) last_record_ = format_.layout().last(records.records);
}

void part_splitter::put_records(std::string_view records) {
  if (records.empty()) return;
  mark_group(records);
  current().put(records);
  passed_bytes_ += records.size();
  if (settings_.keeps_groups) last_record_ = format_.layout().last(records);
}

void part_splitter::take_by_units(std::string_view records) {
  std::string room;
  std::size_t length = 0; // Of those that the current part is yet to get.
  std::size_t plain_bytes = 0;
  while (length < records.size()) {
    const std::string_view unit = records.substr(length, first_unit(records.substr(length)));
    const std::size_t unit_bytes = format_.restore(unit, room).size();
    if (!has_room(length + unit.size(), plain_bytes + unit_bytes)) {
      if (length == 0 && goes_on_with(unit)) {
        if (settings_.most_bytes > 0 && group_.place.num_records > 0) move_group();
      } else if (length > 0 || current().position().num_records > 0) {
        put_records(records.substr(0, length));
        records.remove_prefix(std::exchange(length, 0));
        plain_bytes = 0;
        current().end();
        begin_part();
      }
    }
    length += unit.size();
    plain_bytes += unit_bytes;
  }
  put_records(records);
}

void part_splitter::move_group() {
  output_sink& old = current();
  begin_part();
  parcel moved{.bytes = {},
               .room = {},
               .num_records = old.position().num_records - group_.place.num_records,
               .plain_bytes = old.plain_bytes() - group_.plain_bytes,
               .first_key = group_.first_key,
               .last_key = old.position().last_key};
  const group_start from =
      std::exchange(group_, {current().position(), current().plain_bytes(), moved.first_key});
  old.read_back(from.place, [&](std::string_view bytes) {
    moved.bytes = bytes;
    current().commit(moved);
    current().fill(moved);
    moved.num_records = moved.plain_bytes = 0;
  });
  old.move_to(from.place);
  old.end();
}

void part_splitter::end() {
  for (current().end(); num_begun_ < settings_.num_parts; current().end()) begin_part();
}

} // namespace squaresort::detail
