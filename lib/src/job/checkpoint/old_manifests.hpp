#pragma once

#include "job/checkpoint/json_fields.hpp"
#include "job/checkpoint/manifest.hpp"

// Checkpoints of earlier format versions become those of today as they are read.

namespace squaresort::detail {

/// Reads the whole text of version 1 or 2. Throws `usage_error`, like `read_manifest`.
manifest read_old_manifest(std::string_view text);

/// Gives it the members of today's version.
void migrate_version_3(json_value& members);

/// For a manifest of version 3. Its release folded `nocase` keys by a code page that it guessed, so
/// new keys would not agree with the saved ones. The input is read again while that is possible.
void forget_guessed_keys(manifest& saved);

/// Earlier releases named their numbered parts, their report and their backups by adding a suffix
/// to this path.
void remove_old_hidden_files(const std::filesystem::path& partial_output);

/// Adds what version 1 did not store: each input's share of the bytes that were read, and the last
/// record, which ends the partial output. Does nothing for a later version.
void finish_migration(manifest& saved, const input_set& inputs, system_calls& calls,
                      const std::filesystem::path& partial_output);

} // namespace squaresort::detail
