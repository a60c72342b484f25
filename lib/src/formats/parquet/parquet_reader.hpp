#pragma once

#include "formats/file_format.hpp"
#include "formats/parquet/module.hpp"
#include "support/thread_pool.hpp"

namespace squaresort::detail {

/// The rows of a Parquet file as records. Its cursor is the start of a row group.
class parquet_reader final : public record_reader {
public:
  /// Reads the footer. `job` must have its encoder before any other call.
  parquet_reader(parquet_job& job, const input_file& input, const reading& how);

  /// The job must know the order of each ordered dictionary, even of rows that it does not read
  /// again.
  void note_dictionaries();

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return scaled_size(total_rows_, made_bytes_, rows_before_);
  }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override;
  void find_way(std::uint64_t position, input_cursor& way) override {
    way.push_back(trail_.before(position));
  }

  arrow_rows::field schema;

private:
  /// Some rows of the batch, and the records of the first of them.
  struct share {
    arrow_rows::index_range rows{};
    growing_buffer records;
    std::string_view unread;
  };

  void require(bool has_worked) const;
  void begin_group(std::size_t most_rows);
  /// False at the end of the row group.
  bool read_batch();
  /// Encodes more rows. False at the end of the file.
  bool refill();
  void encode(share& own) const;

  parquet_job& job_;
  const input_file& input_;
  const read_limits& limits_;
  std::atomic<std::uint64_t>& bytes_read_;
  file file_;
  kept_failure failure_;
  parquet_module::fault fault_;
  std::unique_ptr<parquet_module::reader, void (*)(parquet_module::reader*)> reader_;
  std::optional<thread_pool> pool_;

  std::size_t next_group_ = 0;
  bool is_in_group_ = false;
  arrow_rows::owned<ArrowArray> batch_;
  std::optional<arrow_rows::array_view> view_;
  std::vector<share> shares_;
  std::size_t next_share_ = 0;

  std::uint64_t total_rows_ = 0;
  std::uint64_t rows_before_ = 0; ///< That have been encoded.
  std::uint64_t batch_start_ = 0; ///< The rows before the batch.
  std::uint64_t made_bytes_ = 0;
  std::uint64_t position_ = 0;
  waypoint_trail trail_;
};

} // namespace squaresort::detail
