#pragma once

namespace squaresort::detail {

/// What a job asks for.
struct job_wishes {
  bool checkpoint = false;
  bool ranks = false;
  bool parts = false;
  bool limit = false;
  bool unique = false;
  bool count = false;
  bool shuffle = false;
  bool merge = false;
  bool part_size = false;
  bool whole_groups = false; ///< In each of several parts.
};

/// What its source, its sink and its shape can do.
struct job_abilities {
  bool source_goes_back = true; ///< Any place in the input can be read again.
  bool sink_places_bytes = true;
  bool sink_is_stateless = true;  ///< Each stretch of records can be written on its own.
  bool has_columns = true;        ///< See `geometry`.
  bool needs_count_first = false; ///< A file begins with the number of its records.
  bool takes_a_codec = true;
  bool has_one_codec = true;
  bool encodes = false; ///< The length of that start depends on the number.
};

/// The one table of what does not go together. Throws `usage_error`.
void refuse_impossible(const job_wishes& wanted, const job_abilities& able);

} // namespace squaresort::detail
