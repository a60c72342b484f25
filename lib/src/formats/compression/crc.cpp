#include "formats/compression/crc.hpp"

#include <libdeflate.h>
#include <zlib.h>

namespace squaresort::detail {

crc_stretch crc_stretch::of(std::string_view bytes) {
  return {bytes.size(), libdeflate_crc32(0, bytes.data(), bytes.size())};
}

void crc_stretch::append(const crc_stretch& next) {
  crc = static_cast<std::uint32_t>(
      ::crc32_combine(crc, next.crc, static_cast<z_off_t>(next.num_bytes)));
  num_bytes += next.num_bytes;
}

} // namespace squaresort::detail
