#pragma once

#include "cluster/messenger.hpp"
#include "cluster/stretch_sink.hpp"
#include "job/output/job_outputs.hpp"

namespace squaresort::detail {

/// The unfinished parts of the output, into which all ranks write records. Rank 0 adds what the
/// format and the codec put around them. Its members are collective, unless they say otherwise.
class shared_output {
public:
  /// Makes the files and opens them. Throws on all ranks or on none.
  shared_output(messenger& world, const job_setup& setup, job_outputs& outputs,
                publication& places);

  /// Writes the parts' starts, given what their records take or a bound for that. Returns where the
  /// records begin.
  std::vector<std::uint64_t> begin(std::span<const std::uint64_t> record_bytes);
  /// Not collective. For a sink of records that go to that place.
  [[nodiscard]] output_sink::settings sink_settings(std::size_t part, std::uint64_t offset);
  /// Not collective. Takes note of what a stretch has written.
  void add(std::size_t part, const stretch_sink& ended);
  /// Ends the parts and makes them durable. On rank 0 it tells what they hold.
  std::vector<report::output> finish();

  std::vector<std::string> hidden; ///< The unfinished parts, and then their locks.
  std::uint64_t bytes_written = 0; ///< By this rank.

private:
  using placed_key = std::pair<std::uint64_t, std::string>;
  struct part_file {
    file target;
    std::uint64_t size = 0; ///< With its start. The same on every rank.
    // Of what this rank has written:
    std::uint64_t own_records = 0;
    placed_key first{UINT64_MAX, ""};
    placed_key last{};
  };

  /// On rank 0, the key of the rank whose offset is `chosen`.
  std::string key_at(const placed_key& own, std::uint64_t chosen);
  void create();
  void open();
  /// On rank 0: writes what follows the part's size so far, which is its start or its end.
  void extend(std::size_t part, std::uint64_t record_bytes, void (output_sink::*last_step)());

  messenger& world_;
  const job_setup& setup_;
  job_outputs& outputs_;
  std::vector<part_file> parts_;
};

} // namespace squaresort::detail
