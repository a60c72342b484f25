#pragma once

#include "engine/plan/track.hpp"
#include "formats/file_format.hpp"
#include "records/record_order.hpp"
#include "support/thread_pool.hpp"

#include <map>

namespace squaresort::detail {

__extension__ using uint128 = unsigned __int128;

/// What one pass over records finds. The sums do not depend on their order.
struct tally {
  std::uint64_t records = 0;
  std::uint64_t duplicates = 0; ///< Records with the key of the one before.
  std::optional<std::uint64_t> first_disorder;
  std::string disorder_record{};
  uint128 hash_sum = 0; ///< Of each record's XXH3.
  uint128 crc_sum = 0;  ///< Of each record's CRC-32, as valsort gives it.

  /// Adds the records that follow.
  void append(const tally& next);
  [[nodiscard]] bool same_records(const tally& other) const {
    return records == other.records && hash_sum == other.hash_sum;
  }
};

/// Counts records that arrive in stretches.
class tally_counter {
public:
  struct settings {
    bool check_order = true;
    bool strict = false; ///< A duplicate is a disorder too.
    bool with_crc = false;
    /// If records hold more than their files do: the sums are of what it makes of them.
    const file_format* format = nullptr;
    bool only_order = false; ///< Make no sums, and stop reading after a disorder.
    bool has_groups = false; ///< Records of one group are duplicates.
  };

  tally_counter(const record_order& order, settings chosen, unsigned threads)
      : order_(order), settings_(chosen), pool_(threads) {}

  void add(std::string_view records);
  /// Adds all of `input`, whose tracks have origins of their own. Throws `cancelled` on `stop`.
  void add(std::span<track> input, const std::stop_token& stop = {});
  [[nodiscard]] tally result() const;

private:
  /// Consecutive records.
  struct run {
    tally found;
    std::string first_record;
    std::string last_record;
  };

  [[nodiscard]] std::string_view as_in_file(std::string_view record, std::string& room) const {
    return settings_.format != nullptr ? settings_.format->restore(record, room) : record;
  }
  [[nodiscard]] tally count(std::string_view previous, std::string_view records) const;
  void add(std::span<const std::pair<std::uint64_t, std::string_view>> by_origin);

  const record_order& order_;
  settings settings_;
  thread_pool pool_;
  std::map<std::uint64_t, run> runs_; ///< By origin.
  std::uint64_t num_records_ = 0;
  bool has_enough_ = false;
};

} // namespace squaresort::detail
