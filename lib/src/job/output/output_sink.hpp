#pragma once

#include "formats/compression/crc.hpp"
#include "io/files/file_writer.hpp"
#include "job/output/parcel_encoder.hpp"

#include <squaresort/options.hpp>

namespace squaresort::detail {

/// How far a part of a sort's output has come.
struct output_position {
  crc_stretch bytes; ///< The CRC is kept only for a checkpoint.
  std::uint64_t num_records = 0;
  std::string writer_state{};
  std::string first_key{};
  std::string last_key{};
};

/// Writes the start of a plain file of a format that `states_count` again, and returns its CRC.
crc_stretch restate_count(const input_set& inputs, const file& whole, std::uint64_t num_records);

/// Writes a part of a sort's result as a file of its format: what its writer puts first, the
/// records, and what it puts last.
class output_sink final : public sink {
public:
  struct settings {
    std::shared_ptr<const byte_encoder> compressor; ///< May be null.
    std::shared_ptr<device> home;                   ///< Null for a stream.
    /// Called when the part begins, so that a FIFO's reader may come late.
    std::function<const file&()> open;
    /// Called when it has been written, with its size.
    std::function<void(std::uint64_t)> on_end{};
    bool may_shrink = false; ///< The records may come to far less than their bound.
    bool keeps_crc = false;
    output_position start{}; ///< Beyond 0, the file has been begun.
    /// It writes only records, and others write between them.
    bool is_shared = false;
    /// The file states a count that `begin` cannot know. It must be plain, and no stream.
    bool restates_count = false;
    bool holds_back = true; ///< See `held_`.
  };

  output_sink(const input_set& inputs, const options& engine, settings chosen)
      : inputs_(inputs), engine_(engine), settings_(std::move(chosen)), position_(settings_.start) {
  }

  void begin(const outlook& ahead) override;
  void prepare(parcel& records) const override;
  void commit(parcel& records) override;
  void fill(const parcel& records) override { file_writer_->fill(records.position, records.bytes); }
  void end() override;
  void abandon() override { halt_.request_stop(); }
  [[nodiscard]] std::uint64_t inherited_records() const override {
    return settings_.start.num_records;
  }

  /// Between parcels: writes what it has held back, and makes all durable.
  void sync();
  /// Between parcels: goes on at another place.
  void move_to(const output_position& place);
  /// Between parcels: all that it has written from such a place on, in portions.
  void read_back(const output_position& place, const std::function<void(std::string_view)>& take);

  [[nodiscard]] const output_position& position() const { return position_; }
  /// What its start and its records have before any codec.
  [[nodiscard]] std::uint64_t plain_bytes() const { return plain_bytes_; }
  /// By this sink.
  [[nodiscard]] std::uint64_t bytes_written() const { return bytes_written_; }

private:
  /// Appends bytes that are no records. With `is_last`, nothing is held back after that.
  void append(std::string_view bytes, bool is_last);
  /// Holds the bytes back if they are among the first few, or else encodes them with those.
  void encode_in_turn(parcel& plain, bool is_last);
  void place(parcel& encoded);
  void reserve_up_to(std::uint64_t end);

  const input_set& inputs_;
  const options& engine_;
  settings settings_;
  output_position position_;
  std::uint64_t bytes_written_ = 0;
  std::uint64_t plain_bytes_ = 0;
  crc_stretch start_; ///< As it was first written.

  std::unique_ptr<record_writer> writer_;
  bool keeps_state_ = false;
  std::optional<parcel_encoder> encoder_;
  /// Some decoders read only a file's first member, so a small output is held back to be one.
  std::string held_;
  std::atomic<std::size_t> most_held_bytes_ = 0;

  std::uint64_t reserved_end_ = 0;
  std::uint64_t most_end_ = 0;
  std::stop_source halt_;
  std::stop_callback<std::function<void()>> on_stop_{engine_.stop_token,
                                                     [this] { halt_.request_stop(); }};
  const file* file_ = nullptr; ///< Null before the start, and once all of it is durable.
  std::unique_ptr<file_writer> file_writer_;
};

} // namespace squaresort::detail
