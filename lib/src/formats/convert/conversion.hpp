#pragma once

#include "formats/convert/block_converter.hpp"
#include "formats/convert/read_limits.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <array>
#include <deque>

namespace squaresort::detail {

/// A file's bytes after a converter. One batch is read while the blocks of the last are converted
/// on all threads. They are handed on in order, so the fault that is reported is the file's first.
class conversion final : public byte_source {
public:
  /// `limits` must outlive it. Batches are a `divisor`-th of their size. `lines_before` have been
  /// read from `text`.
  conversion(byte_reader text, std::unique_ptr<const block_converter> converter,
             const read_limits& limits, std::size_t divisor, std::uint64_t lines_before);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override;
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;

  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override;
  void find_way(std::uint64_t position, input_cursor& way) override;
  [[nodiscard]] std::size_t extra_bytes() const override;

  // See `record_reader`.
  [[nodiscard]] std::optional<std::uint64_t> find_unit(std::uint64_t position);
  void end_at(std::uint64_t position) { text_.end_at(position); }
  [[nodiscard]] const row_totals& totals() const { return totals_; }
  /// The lines before the first block that is not wholly handed on.
  [[nodiscard]] std::uint64_t num_lines() const { return front_.lines; }

private:
  struct batch {
    block_buffer memory;
    std::size_t num_blocks = 0; ///< That are not yet handed on.
  };
  struct block {
    batch* home;
    std::string_view text;
    std::uint64_t position = 0;
    std::string_view unconverted = text;
    std::uint64_t num_lines = 0;
    std::unique_ptr<block_converter::result> converted{};
    std::string_view ready{}; ///< Converted, and not yet handed on.
    std::exception_ptr failure{};
    bool is_idle = false; ///< It has been converted, and no thread has it.
  };
  using lock = std::unique_lock<std::mutex>;

  /// Takes the most urgent step that is free, and returns false when this read has none left.
  bool step(lock& held, const std::stop_token& stop, bool reads_ahead);
  void hand_on(lock& held);
  void read_batch(lock& held, const std::stop_token& stop);
  void cut_batch(batch& next, std::vector<block>& blocks, const std::stop_token& stop);
  void finish_block(const block& first);
  void start_block(lock& held);
  void number_block(block& next);
  void convert(block& each) const;
  [[noreturn]] void fail(const block& first) const;

  byte_reader text_;
  std::string name_ = text_.origin().name(); ///< Of that in which lines are counted.
  std::unique_ptr<const block_converter> converter_;
  const read_limits& limits_;
  std::size_t divisor_;
  std::array<batch, 2> batches_;
  std::string_view carry_; ///< The start of a unit that the last batch cut.

  std::mutex mutex_;
  std::condition_variable changed_;
  std::span<char> room_;     ///< What is left of the current read.
  std::deque<block> blocks_; ///< In the file's order.
  std::size_t num_started_ = 0;
  std::vector<std::unique_ptr<block_converter::result>> spares_;
  std::size_t num_batches_ = 0;
  bool reading_ = false;
  bool ended_ = false;
  /// Ends a read ahead, which may wait for a silent pipe, once the first block has failed.
  std::stop_source halt_;
  std::exception_ptr failure_; ///< Of the bookkeeping itself. It ends every thread.
  waypoint front_;             ///< Of the first block.
  waypoint_trail trail_;
  waypoint start_ = front_;    ///< Where it has begun.
  waypoint numbered_ = front_; ///< Of the first block that does not know the lines before it.
  std::uint64_t handed_bytes_ = 0;
  row_totals totals_;
  std::optional<thread_pool> pool_;
};

} // namespace squaresort::detail
