#include "formats/compression/codec.hpp"

#include "support/features.hpp"

namespace squaresort::detail {

constexpr codec gzip_codec{"gzip", ".gz .bgz ", "\x1f\x8b\x08",
                           SQUARESORT_WITH_GZIP != 0 ? &gzip_library : nullptr};
constexpr codec zstd_codec{"zstd", ".zst .zstd ", "\x28\xb5\x2f\xfd",
                           SQUARESORT_WITH_ZSTD != 0 ? &zstd_library : nullptr};
constexpr codec xz_codec{
    "xz", ".xz ", {"\xfd\x37zXZ\0", 6}, SQUARESORT_WITH_XZ != 0 ? &xz_library : nullptr};
constexpr codec bzip2_codec{"bzip2", ".bz2 ", "BZh",
                            SQUARESORT_WITH_BZIP2 != 0 ? &bzip2_library : nullptr};
constexpr codec lz4_codec{"lz4", ".lz4 ", "\x04\x22\x4d\x18",
                          SQUARESORT_WITH_LZ4 != 0 ? &lz4_library : nullptr};

const codec_library& codec::library() const {
  if (built_in == nullptr) throw_missing_codec(name);
  return *built_in;
}

} // namespace squaresort::detail
