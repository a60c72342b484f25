#pragma once

#include "job/output/output_sink.hpp"

#include <mutex>

namespace squaresort::detail {

/// Divides a result among parts as it goes by: by their size, or evenly but never within a group.
///
/// Parcels are encoded on all threads as if no part ended in them. The few in which one does are
/// encoded again in their turn.
class part_splitter final : public sink {
public:
  struct settings {
    /// A part that has yet to begin. Only one is open at a time, but for a moment two.
    std::function<output_sink&(std::size_t part)> part;
    std::shared_ptr<const byte_encoder> compressor; ///< That of all parts.
    bool keeps_crc = false;
    std::uint64_t most_bytes = 0; ///< Of each part; 0 for `num_parts` even ones.
    std::size_t num_parts = 0;
    bool keeps_groups = false;
  };

  part_splitter(const input_set& inputs, settings chosen)
      : inputs_(inputs), format_(inputs.format()), settings_(std::move(chosen)) {}

  void begin(const outlook& ahead) override;
  void prepare(parcel& records) const override;
  void commit(parcel& records) override;
  void end() override;
  void abandon() override;

private:
  /// Where the last group so far begins in the current part.
  struct group_start {
    output_position place;
    std::uint64_t plain_bytes = 0;
    std::string first_key;
  };

  [[nodiscard]] output_sink& current() const { return *current_; }
  /// The length of the first group, or record, of some.
  [[nodiscard]] std::size_t first_unit(std::string_view records) const;
  [[nodiscard]] bool goes_on_with(std::string_view records) const;
  /// Whether the current part has room for more, given as the engine's records and as the format's.
  [[nodiscard]] bool has_room(std::size_t record_bytes, std::size_t plain_bytes) const;
  void take(parcel& records);
  void take_by_units(std::string_view records);
  void put_records(std::string_view records);
  void mark_group(std::string_view records);
  void begin_part();
  /// Begins a part with the last group so far, which has turned out too long for the current one.
  void move_group();

  const input_set& inputs_;
  const file_format& format_;
  settings settings_;
  outlook ahead_{};
  std::optional<parcel_encoder> encoder_;
  std::mutex mutex_; ///< Keeps the current part alive while another thread abandons it.
  output_sink* current_ = nullptr;
  std::size_t num_begun_ = 0;
  std::uint64_t passed_bytes_ = 0; ///< Of the engine's records.
  std::string last_record_;        ///< Only for groups.
  group_start group_;
};

} // namespace squaresort::detail
