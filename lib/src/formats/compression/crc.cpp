#include "formats/compression/crc.hpp"

#include <zlib.h>

#if SQUARESORT_WITH_GZIP
#include <libdeflate.h>
#endif

namespace squaresort::detail {

std::uint32_t crc_of(std::string_view bytes) {
#if SQUARESORT_WITH_GZIP
  return libdeflate_crc32(0, bytes.data(), bytes.size()); // Several times as fast.
#else
  return static_cast<std::uint32_t>(
      ::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
#endif
}

crc_stretch crc_stretch::of(std::string_view bytes) { return {bytes.size(), crc_of(bytes)}; }

void crc_stretch::append(const crc_stretch& next) {
  crc = static_cast<std::uint32_t>(
      ::crc32_combine(crc, next.crc, static_cast<z_off_t>(next.num_bytes)));
  num_bytes += next.num_bytes;
}

void crc_stretch::replace_start(const crc_stretch& before, const crc_stretch& now) {
  crc_stretch change{now.num_bytes, before.crc ^ now.crc}; // A CRC is linear.
  change.append({num_bytes - now.num_bytes, 0});
  crc ^= change.crc;
}

} // namespace squaresort::detail
