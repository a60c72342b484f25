#pragma once

#include "formats/compression/crc.hpp"
#include "io/files/file_writer.hpp"
#include "job/input/input_set.hpp"

#include <functional>

namespace squaresort::detail {

/// How far a part of a sort's output has come.
struct output_position {
  crc_stretch bytes; ///< The CRC is kept only for a checkpoint.
  std::uint64_t num_records = 0;
};

/// Writes a part of a sort's result as a file of its format: the inputs' preamble, then the
/// records.
class output_sink final : public sink {
public:
  struct settings {
    std::shared_ptr<const byte_encoder> compressor; ///< May be null.
    std::shared_ptr<device> home;                   ///< Null for a stream.
    /// Called when the part begins, so that a FIFO's reader may come late.
    std::function<const file&()> open;
    /// Called when it has been written, with its size.
    std::function<void(std::uint64_t)> on_end;
    bool may_shrink = false; ///< The records may come to far less than their bound.
    /// Keep the CRC, for a checkpoint, and go on from here.
    std::optional<output_position> resume;
  };

  output_sink(const input_set& inputs, const options& engine, settings chosen);

  void begin(const outlook& ahead) override;
  void prepare(parcel& records) const override;
  void commit(parcel& records) override;
  void fill(const parcel& records) override { writer_->fill(records.position, records.bytes); }
  void end() override;
  [[nodiscard]] std::uint64_t inherited_records() const override {
    return settings_.resume ? settings_.resume->num_records : 0;
  }
  /// Makes all that has been filled in durable.
  void sync();

  [[nodiscard]] const output_position& position() const { return position_; }
  /// By this process.
  [[nodiscard]] std::uint64_t bytes_written() const {
    return position_.bytes.num_bytes - settings_.resume.value_or(output_position{}).bytes.num_bytes;
  }

private:
  /// Appends bytes that are no records.
  void append(std::string_view bytes);
  void encode(parcel& bytes) const;
  void reserve_up_to(std::uint64_t end);

  const input_set& inputs_;
  const options& engine_;
  settings settings_;
  std::vector<const byte_encoder*> encoders_; ///< In the order in which they apply.
  output_position position_;
  std::uint64_t reserved_end_ = 0;
  std::uint64_t most_end_ = 0;
  const file* file_ = nullptr; ///< Null before the start, and once all of it is durable.
  std::unique_ptr<file_writer> writer_;
};

} // namespace squaresort::detail
