#pragma once

#include "io/stream.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/detail/record_order.hpp>

namespace squaresort::detail {

__extension__ using uint128 = unsigned __int128;

/// What one pass over records finds. The sums do not depend on their order.
struct tally {
  std::uint64_t records = 0;
  std::uint64_t duplicates = 0; ///< Records with the key of the one before.
  std::optional<std::uint64_t> first_disorder;
  uint128 hash_sum = 0; ///< Of each record's XXH3.
  uint128 crc_sum = 0;  ///< Of each record's CRC-32, as valsort gives it.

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
  };

  tally_counter(const record_order& order, settings chosen, unsigned threads)
      : order_(order), settings_(chosen), pool_(threads) {}

  void add(std::string_view records);
  /// Adds all of `input`. Throws `cancelled` on `stop`.
  void add(source& input, const std::stop_token& stop = {});
  [[nodiscard]] const tally& result() const { return total_; }

private:
  [[nodiscard]] tally count(std::string_view previous, std::string_view records) const;

  const record_order& order_;
  settings settings_;
  thread_pool pool_;
  tally total_;
  std::string last_record_;
};

} // namespace squaresort::detail
