#pragma once

#include <cstdint>
#include <string_view>

namespace squaresort::detail::well_formed {

/// The length of the skippable frames of zstd or LZ4 in front, which may reach beyond `start`.
std::uint64_t skippable_bytes(std::string_view start);

// Each is a `container::is_well_formed`, and may take the magic for granted.

bool gzip(std::string_view start, bool whole);
bool zstd(std::string_view start, bool whole);
bool xz(std::string_view start, bool whole);
bool bzip2(std::string_view start, bool whole);
bool lz4(std::string_view start, bool whole);
bool zip(std::string_view start, bool whole);
bool xlsx(std::string_view start, bool whole);
bool xls(std::string_view start, bool whole);
bool seven_zip(std::string_view start, bool whole);
bool tar(std::string_view start, bool whole);
bool npy(std::string_view start, bool whole);
bool parquet(std::string_view start, bool whole);
bool arrow_file(std::string_view start, bool whole);
bool arrow_stream(std::string_view start, bool whole);
bool hdf5(std::string_view start, bool whole);
bool matlab(std::string_view start, bool whole);
bool avro(std::string_view start, bool whole);

} // namespace squaresort::detail::well_formed
