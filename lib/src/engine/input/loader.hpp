#pragma once

#include "engine/input/load_schedule.hpp"
#include "engine/plan/context.hpp"
#include "records/record_order.hpp"
#include "support/buffer.hpp"

#include <squaresort/error.hpp>

#include <functional>

namespace squaresort::detail {

/// A line is longer than the limit.
class line_too_long : public usage_error {
public:
  line_too_long(const std::string& place, std::uint64_t length, std::size_t limit);
};

/// Reads tracks as loads of whole records, the next while the last is being used.
class loader {
public:
  struct limits {
    std::size_t load_bytes;
    std::uint64_t max_loads = UINT64_MAX;
    std::uint64_t max_bytes = UINT64_MAX; ///< To read from the sources.
    bool end_on_pages = true;     ///< Shorten loads a little, so that the next read is aligned.
    const bool* enough = nullptr; ///< Once the visitor sets it, no further read is begun.
  };
  /// What the user's input is held to. It is yet to be counted and encoded.
  struct input_rules {
    std::size_t max_line_bytes;
    const std::uint64_t*
        num_records; ///< For messages. The caller keeps it up to date with the loads.
    std::stop_token stop;
  };
  /// Takes a load, whose segments are in order and not empty. `last` says that the input or
  /// `max_bytes` has run out, and then the other buffer is free. Only a last load can be empty.
  using visitor = std::function<void(std::span<const segment> load, bool last)>;

  /// Without `rules`, it loads records that have been through the sort before.
  loader(std::span<track> tracks, record_layout layout, std::optional<input_rules> rules = {});
  /// The same for a single source.
  loader(source& from, record_layout layout, std::optional<input_rules> rules = {});
  /// For the input of a sort.
  loader(std::span<track> tracks, const sort_context& context)
      : loader(tracks, context.order.traits.layout,
               input_rules{context.max_line_bytes, &context.figures.records,
                           context.settings.stop_token}) {}

  /// Returns at a limit, at the end, or when a line has outgrown half of `load_bytes`. The result
  /// holds the last load. The next run is then one load, as large as that line needs.
  buffer run(limits bounds, const visitor& visit);
  /// The same, for callers to whom each segment is just more records.
  void for_each_segment(const limits& bounds, const std::function<void(std::span<char>)>& visit);

  /// Reads one load into `memory`, which grows if it must, on the calling thread.
  std::vector<segment> read_load(const limits& bounds, buffer& memory);
  /// `load_bytes`, or more if a long line needs it.
  [[nodiscard]] std::size_t room_for_a_line(std::size_t load_bytes) const {
    return held_bytes() > load_bytes / 2 ? 4 * held_bytes() : load_bytes;
  }

  /// Before any load: reads a little of the first track, which the first load will still hold.
  std::string_view peek(std::size_t num_bytes);

  [[nodiscard]] bool is_input() const { return rules_.has_value(); }
  [[nodiscard]] std::span<const track> tracks() const { return tracks_; }
  [[nodiscard]] bool at_end() const { return std::ranges::all_of(tracks_, &track::ended); }
  /// The bytes taken from the sources so far.
  [[nodiscard]] std::uint64_t read_bytes() const;
  /// The bytes in no load yet, if that is known.
  [[nodiscard]] std::optional<std::uint64_t> bytes_left() const;
  /// The bytes that were read but are in no load yet: the starts of records.
  [[nodiscard]] std::size_t held_bytes() const;

private:
  class pending_load;
  [[nodiscard]] std::vector<portion> schedule(const limits& bounds, std::uint64_t most_bytes);
  /// Waits for a load, and takes what it has read off `most_bytes`.
  std::vector<segment> finish(pending_load& pending, const limits& bounds,
                              std::uint64_t& most_bytes);
  /// Keeps the partial record at the end of `loaded` for the next load, and returns the rest.
  std::span<char> take_whole_records(std::size_t index, std::span<char> loaded,
                                     std::size_t load_bytes);
  void check_lines(const track& from, std::string_view loaded, std::size_t whole_bytes) const;
  [[nodiscard]] std::stop_token stop() const { return rules_ ? rules_->stop : std::stop_token(); }

  std::vector<track> single_;
  std::span<track> tracks_;
  record_layout layout_;
  std::optional<input_rules> rules_;
  std::size_t num_lanes_ = 1;
  std::vector<std::string> partials_; ///< For each track.
  /// A track whose next record was longer than its portion. It gets a load to itself.
  std::optional<std::size_t> starved_;
};

} // namespace squaresort::detail
