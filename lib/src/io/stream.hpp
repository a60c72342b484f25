#pragma once

#include "support/bytes.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace squaresort::detail {

/// Where unsorted records come from: a vector, files, a pipe or scratch.
class source {
public:
  virtual ~source() = default;

  /// All the bytes that it will give, if that is known.
  [[nodiscard]] virtual std::optional<std::uint64_t> size() const = 0;
  /// The same, or else what the part that has been read suggests.
  [[nodiscard]] virtual std::optional<std::uint64_t> guessed_size() const { return size(); }

  /// Fills `into`; returns less only at the end. Throws `cancelled` on `stop`.
  virtual std::size_t read(std::span<char> into, const std::stop_token& stop) = 0;

  /// Takes back the part of a record with which the last read has ended. False if it cannot. It
  /// costs what opening the file does, and what reading on from its last cursor does.
  virtual bool take_back() { return false; }
  /// The memory that it holds for long records, beyond what it usually takes.
  [[nodiscard]] virtual std::size_t extra_bytes() const { return 0; }
  /// Opens whatever `page_offset` depends on, if that involves no waiting.
  virtual void get_ready() {}
  /// The next read is fastest into an address that is this far into a page.
  [[nodiscard]] virtual std::size_t page_offset() const { return 0; }

  /// Names, for a message, the record that starts `offset` bytes and `num_records` records in.
  [[nodiscard]] virtual std::string locate(std::uint64_t /*offset*/, std::uint64_t num_records,
                                           const std::stop_token& /*stop*/) const {
    return "record " + std::to_string(num_records + 1);
  }
};

/// What `whole` would come to, if `taken` of it came to `made`.
inline std::optional<std::uint64_t> scaled_size(std::optional<std::uint64_t> whole,
                                                std::uint64_t made, std::uint64_t taken) {
  if (!whole || taken == 0) return std::nullopt;
  const double ratio = static_cast<double>(made) / static_cast<double>(taken);
  return static_cast<std::uint64_t>(std::min(static_cast<double>(*whole) * ratio, 0x1p60));
}

/// Passes over up to `num_bytes` of `from`, and returns how many there were.
inline std::uint64_t read_and_drop(source& from, std::uint64_t num_bytes,
                                   const std::stop_token& stop) {
  std::uint64_t dropped = 0;
  for (std::string part; dropped < num_bytes;) {
    part.resize(std::min<std::uint64_t>(num_bytes - dropped, 256 * kib));
    const std::size_t got = from.read(part, stop);
    dropped += got;
    if (got < part.size()) break;
  }
  return dropped;
}

/// Sorted records on their way into a sink.
struct parcel {
  std::string_view bytes;
  std::string room; ///< For bytes that the sink has changed.
  std::uint64_t num_records = 0;
  std::uint32_t checksum = 0;
  std::uint64_t position = 0;
  std::string second_room{};   ///< For bytes that it changes again.
  std::size_t plain_bytes = 0; ///< Of the records as a file has them, before any codec.
  std::string first_key{};
  std::string last_key{};
  std::string_view records{};   ///< As they came, for a sink that looks at them again.
  std::vector<parcel> halves{}; ///< For a sink that takes it as two.
  bool is_ready = true;         ///< Or else it has left that work until their turn.
};

/// Where sorted records go. All the work on their bytes can be shared among threads: parcels are
/// prepared at once, committed one at a time and in order, and then filled in at once.
class sink {
public:
  virtual ~sink() = default;

  struct outlook {
    std::uint64_t most_bytes; ///< Of the records to come.
    std::size_t ring_bytes;   ///< Its share of the memory for writes, until `end`.
  };

  /// Called once, when all input is read and before the first parcel.
  virtual void begin(const outlook& /*ahead*/) {}
  virtual void prepare(parcel& /*records*/) const {}
  virtual void commit(parcel& records) = 0;
  virtual void fill(const parcel& /*records*/) {}
  /// Called after the last parcel, if the sort has come that far.
  virtual void end() {}
  /// The sort has failed, so a fill that waits for a stalled pipe should not. Thread-safe.
  virtual void abandon() {}
  /// How many an earlier process has given it.
  [[nodiscard]] virtual std::uint64_t inherited_records() const { return 0; }

  /// Takes all three steps on the calling thread.
  void put(std::string_view records) {
    parcel whole{records, {}};
    prepare(whole);
    commit(whole);
    fill(whole);
  }
};

/// A sink that has too little to do to share it. Calls may come from any thread, but one at a time.
class serial_sink : public sink {
public:
  virtual void append(std::string_view records) = 0;
  void commit(parcel& records) final { append(records.bytes); }
};

} // namespace squaresort::detail
