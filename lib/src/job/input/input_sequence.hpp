#pragma once

#include "job/input/input_set.hpp"

namespace squaresort::detail {

/// Bytes of one input's records.
struct input_range {
  std::size_t input;
  std::uint64_t begin = 0;
  std::uint64_t end = UINT64_MAX; ///< Beyond the input's own end, it is that.
  input_cursor way{};             ///< To `begin`.
  std::optional<waypoint> last{}; ///< See `record_reader::end_at`.
  std::uint64_t first_number = 0; ///< See `record_reader::number_from`.
};

/// Sets the `first_number` of consecutive ranges, and returns how many records they have. Unless
/// the records are of one size, that reads them, `num_lanes` at a time.
std::uint64_t number_ranges(input_set& inputs, std::span<input_range> ranges, std::size_t num_lanes,
                            const std::stop_token& stop);

/// How much of one input's records has been sorted into columns.
struct input_progress {
  std::uint64_t num_bytes = 0;
  bool ended = false;
  input_cursor way{}; ///< To the rest.
};

struct reading_progress {
  std::vector<input_progress> inputs{}; ///< For each of the job's, or for none.
  row_totals totals{};                  ///< Of all that lies before the cursors.
};

/// The records of some of a job's inputs, one after another, as a source for the engine. It holds
/// one input open at a time, and only while it is being read.
class input_sequence final : public source {
public:
  input_sequence(input_set& inputs, std::vector<input_range> ranges);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  bool take_back() override;
  void get_ready() override;
  [[nodiscard]] std::size_t page_offset() const override {
    return reader_ ? reader_->page_offset() : 0;
  }
  [[nodiscard]] std::size_t extra_bytes() const override {
    return reader_ ? reader_->extra_bytes() : 0;
  }
  [[nodiscard]] std::string locate(std::uint64_t offset, std::uint64_t num_records,
                                   const std::stop_token& stop) const override;

  /// Adds to `progress` what its first `num_bytes` cover, which end within its last few reads. It
  /// may be called during a read.
  void note_progress(std::uint64_t num_bytes, reading_progress& progress) const;

private:
  /// The start of a record, from which it could go on.
  struct bookmark {
    std::uint64_t position;
    std::size_t range;
    input_cursor way;
    row_totals totals;
  };

  [[nodiscard]] bool at_end() const { return starts_.size() > ranges_.size(); }
  [[nodiscard]] const input_range& current() const { return ranges_[starts_.size() - 1]; }
  /// Where a position lies in the current input.
  [[nodiscard]] std::uint64_t input_offset(std::uint64_t position) const {
    return current().begin + position - starts_.back();
  }
  /// Opens the input that holds the next byte. False at the end.
  bool open(const std::stop_token& stop);
  void end_range();
  [[nodiscard]] row_totals totals_so_far() const;
  void set_bookmark();

  input_set& inputs_;
  std::vector<input_range> ranges_;
  std::optional<std::uint64_t> size_ = 0;
  std::uint64_t position_ = 0;
  std::uint64_t whole_end_ = 0; ///< Of the last whole record.
  row_totals totals_;           ///< Of all before the place at which the reader has begun.
  /// Of the current range. Only the first needs its own, since reading one counts its records.
  std::uint64_t first_number_ = ranges_.empty() ? 0 : ranges_.front().first_number;
  std::unique_ptr<record_reader> reader_;

  mutable std::mutex mutex_;
  std::vector<std::uint64_t> starts_{0}; ///< Of the ranges up to the current one.
  std::vector<bookmark> bookmarks_;      ///< One for each of the last reads.
};

} // namespace squaresort::detail
