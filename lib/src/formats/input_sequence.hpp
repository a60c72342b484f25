#pragma once

#include "formats/input_set.hpp"

namespace squaresort::detail {

/// The records of a job's inputs, one input after another, as a source for the engine.
class input_sequence final : public source {
public:
  /// Gives only the bytes from `begin` to `end` of that sequence.
  explicit input_sequence(input_set& inputs, std::uint64_t begin = 0,
                          std::uint64_t end = UINT64_MAX);

  [[nodiscard]] std::optional<std::uint64_t> size() const override;
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  [[nodiscard]] std::size_t page_offset() const override {
    return reader_ ? reader_->page_offset() : 0;
  }
  [[nodiscard]] std::string locate(std::uint64_t offset, std::uint64_t num_records) const override;

private:
  /// Opens the input that holds the next byte. False at the end.
  bool open_next(const std::stop_token& stop);

  input_set& inputs_;
  std::uint64_t begin_;
  std::uint64_t end_;
  std::uint64_t position_ = 0;
  std::vector<std::uint64_t> starts_; ///< Of the inputs up to the current one.
  std::unique_ptr<record_reader> reader_;
};

} // namespace squaresort::detail
