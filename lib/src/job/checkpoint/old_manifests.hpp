#pragma once

#include "job/checkpoint/manifest.hpp"

// Checkpoints of the format versions 1 and 2 become those of today as they are read.

namespace squaresort::detail {

/// Reads the whole text. Throws `usage_error`, like `read_manifest`.
manifest read_old_manifest(std::string_view text);

/// Adds what version 1 did not store: each input's share of the bytes that were read, and the last
/// record, which ends the partial output. Does nothing for a later version.
void finish_migration(manifest& saved, const input_set& inputs, system_calls& calls,
                      const std::filesystem::path& partial_output);

} // namespace squaresort::detail
