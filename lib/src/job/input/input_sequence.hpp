#pragma once

#include "job/input/input_set.hpp"

namespace squaresort::detail {

/// Bytes of one input's records.
struct input_range {
  std::size_t input;
  std::uint64_t begin = 0;
  std::uint64_t end = UINT64_MAX; ///< Beyond the input's own end, it is that.
};

/// How much of one input's records has been sorted into columns.
struct input_progress {
  std::uint64_t num_bytes = 0;
  bool ended = false;
  row_totals totals{}; ///< Once it has ended.
};

/// The records of some of a job's inputs, one after another, as a source for the engine. It holds
/// one input open at a time, and only while it is being read.
class input_sequence final : public source {
public:
  input_sequence(input_set& inputs, std::vector<input_range> ranges);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  bool unread(std::size_t num_bytes) override;
  void get_ready() override;
  [[nodiscard]] std::size_t page_offset() const override {
    return reader_ ? reader_->page_offset() : 0;
  }
  [[nodiscard]] std::string locate(std::uint64_t offset, std::uint64_t num_records) const override;

  /// Notes in `progress`, which has all of the job's inputs, what its first `num_bytes` cover. It
  /// may be called during a read.
  void note_progress(std::uint64_t num_bytes, std::span<input_progress> progress) const;

private:
  [[nodiscard]] bool at_end() const { return starts_.size() > ranges_.size(); }
  [[nodiscard]] const input_range& current() const { return ranges_[starts_.size() - 1]; }
  /// Where it stands in the current input.
  [[nodiscard]] std::uint64_t input_offset() const {
    return current().begin + position_ - starts_.back();
  }
  /// Opens the input that holds the next byte. False at the end.
  bool open(const std::stop_token& stop);
  void end_range();

  input_set& inputs_;
  std::vector<input_range> ranges_;
  std::optional<std::uint64_t> size_ = 0;
  std::uint64_t position_ = 0;
  mutable std::mutex mutex_;
  std::vector<std::uint64_t> starts_{0}; ///< Of the ranges up to the current one.
  std::vector<row_totals> totals_;       ///< Of the ranges before it.
  std::unique_ptr<record_reader> reader_;
};

} // namespace squaresort::detail
