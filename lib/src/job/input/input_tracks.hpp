#pragma once

#include "engine/plan/track.hpp"
#include "job/input/input_sequence.hpp"

#include <deque>

namespace squaresort::detail {

/// How many lanes could read `inputs` at once: one for each device, as far as descriptors allow
/// beside `other_files`. With a pipe among them, all are read in turn.
std::size_t count_lanes(const input_set& inputs, std::size_t other_files);
/// How many of them descriptors allow to be open at once, for a merge.
std::size_t count_open_inputs(const input_set& inputs, std::size_t other_files);

/// A job's inputs as tracks, in lanes that keep to different devices.
class input_tracks {
public:
  struct settings {
    std::size_t lanes;
    /// Each track is consecutive input, with an origin of its own. Otherwise a lane is one track.
    bool keep_order;
    std::uint64_t load_bytes; ///< Inputs that are short beside it do not get a track each.
    bool each_alone = false;  ///< Every input is a track, whatever the other settings say.
    /// If only these are to be read, and not all inputs.
    const std::vector<input_range>* share = nullptr;
    /// Records need their numbers. Those of a `share` are given.
    bool numbers_records = false;
    std::stop_token stop{};
  };

  /// The tracks give what follows `done`.
  input_tracks(input_set& inputs, const settings& chosen, reading_progress done = {});

  [[nodiscard]] std::span<track> tracks() { return tracks_; }
  /// What has been loaded, now or by an earlier process. It has the inputs if `done` had.
  [[nodiscard]] reading_progress progress() const;

private:
  reading_progress done_;
  std::deque<input_sequence> sequences_;
  std::vector<track> tracks_;
};

} // namespace squaresort::detail
