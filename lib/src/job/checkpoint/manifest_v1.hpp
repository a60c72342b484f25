#pragma once

#include "job/checkpoint/manifest.hpp"
#include "job/checkpoint/manifest_text.hpp"

namespace squaresort::detail {

// Checkpoints of format version 1 become those of today as they are read.

/// Reads the lines between the version and the checksum.
manifest read_version_1(manifest_reader& text);

/// Adds what version 1 did not store: each input's share of the bytes that were read, and the last
/// record, which ends the partial output. Does nothing for a later version.
void finish_migration(manifest& saved, const input_set& inputs, system_calls& calls,
                      const std::filesystem::path& partial_output);

} // namespace squaresort::detail
