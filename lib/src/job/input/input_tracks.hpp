#pragma once

#include "engine/input/track.hpp"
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
  };

  /// `done` has an entry for each input, or none. The tracks give what follows.
  input_tracks(input_set& inputs, const settings& chosen, std::vector<input_progress> done = {});

  [[nodiscard]] std::span<track> tracks() { return tracks_; }
  /// For each input, what has been loaded, now or by an earlier process.
  [[nodiscard]] std::vector<input_progress> progress() const;

private:
  std::vector<input_progress> done_;
  std::deque<input_sequence> sequences_;
  std::vector<track> tracks_;
};

} // namespace squaresort::detail
