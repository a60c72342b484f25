#pragma once

#include "job/input/input_set.hpp"

namespace squaresort::detail {

/// The work on a parcel that does not depend on its place in a file. Thread-safe.
class parcel_encoder {
public:
  /// Once all input has been seen. `compressor` may be null, and outlives it.
  parcel_encoder(const input_set& inputs, const byte_encoder* compressor, bool keeps_crc);

  /// From the engine's records to those of the format.
  void restore(parcel& records) const;
  /// From there to the file's bytes.
  void encode(parcel& plain) const;
  [[nodiscard]] bool widens() const { return widener_ != nullptr; }

private:
  const file_format& format_;
  const byte_encoder* widener_;
  const byte_encoder* compressor_;
  bool keeps_crc_;
};

/// That of a parcel's two rooms in which its bytes do not lie.
inline std::string& free_room(parcel& of) {
  return of.bytes.data() == of.room.data() ? of.second_room : of.room;
}

} // namespace squaresort::detail
