#include "job/output/parcel_encoder.hpp"

#include "formats/compression/crc.hpp"
#include "support/text.hpp"

namespace squaresort::detail {

parcel_encoder::parcel_encoder(const input_set& inputs, const byte_encoder* compressor,
                               bool keeps_crc)
    : format_(inputs.format()),
      widener_(wide_text_encoder(inputs.start().encoding.value_or(text_encoding::bytes))),
      compressor_(compressor), keeps_crc_(keeps_crc) {}

void parcel_encoder::restore(parcel& records) const {
  const record_layout& layout = format_.layout();
  records.records = records.bytes;
  records.num_records = layout.count(records.records);
  if (records.num_records > 0) {
    records.first_key = start_of_text(format_.key_text(layout.first(records.records)), kib);
    records.last_key = start_of_text(format_.key_text(layout.last(records.records)), kib);
  }
  records.bytes = format_.restore(records.records, records.room);
  records.plain_bytes = records.bytes.size();
}

void parcel_encoder::encode(parcel& plain) const {
  for (const byte_encoder* const each : {widener_, compressor_}) {
    if (each != nullptr && !plain.bytes.empty())
      plain.bytes = each->encode(plain.bytes, free_room(plain));
  }
  if (keeps_crc_) plain.checksum = crc_of(plain.bytes);
}

} // namespace squaresort::detail
