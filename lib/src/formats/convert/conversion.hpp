#pragma once

#include "formats/convert/block_buffer.hpp"
#include "formats/convert/read_limits.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <array>
#include <deque>

namespace squaresort::detail {

/// What a reader has left out of a file's rows, and added to them.
struct row_totals {
  std::uint64_t blank_rows = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t restored_bytes = 0; ///< What the rows take in an output. No checkpoint keeps it.

  bool operator==(const row_totals&) const = default;
  row_totals& operator+=(const row_totals& more) {
    blank_rows += more.blank_rows;
    key_bytes += more.key_bytes;
    restored_bytes += more.restored_bytes;
    return *this;
  }
};

/// A fault at some place in a text. Its message goes on from "line 7 of 'a.csv'".
class bad_text : public usage_error {
public:
  bad_text(const char* where, const std::string& rest, std::vector<setting> about = {})
      : usage_error(rest, std::move(about)), place(where) {}

  /// The whole error, given the number of lines before `text`, which holds the place.
  [[nodiscard]] usage_error in(std::string_view input_name, std::uint64_t lines_before,
                               std::string_view text, char line_end) const;

  const char* place;
};

/// Turns units of a file, such as rows, into other bytes. Thread-safe.
class block_converter {
public:
  struct result {
    growing_buffer out;
    row_totals totals;
    std::vector<std::uint64_t> scratch; ///< The converter's own.
  };

  explicit block_converter(char ends_lines) : line_end(ends_lines) {}
  virtual ~block_converter() = default;

  /// The length of the whole units at the front of `text`, which starts with one. Only one thread
  /// at a time gets to this step, so it should look at little.
  [[nodiscard]] virtual std::size_t whole_bytes(std::string_view text) const = 0;
  /// Takes units off the front of `text` until there are none, or the result has `most_bytes`. Only
  /// a file's last unit can be incomplete. Throws `bad_text`.
  virtual void convert(std::string_view& text, std::size_t most_bytes, result& into) const = 0;
  /// The position of a place further on in `text` where a unit is sure to start, whatever came
  /// before. Nothing if it finds none. No unit is longer than `limit`.
  [[nodiscard]] virtual std::optional<std::uint64_t> find_unit(byte_reader& /*text*/,
                                                               std::size_t /*limit*/) const {
    return std::nullopt;
  }
  /// Why the unit that begins with `start` does not end within `limit`.
  [[nodiscard]] virtual bad_text too_long(std::string_view start, std::size_t limit) const;

  const char line_end; ///< For the numbers of lines in messages.
};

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

  // So that several machines can share a file. Either comes before any read.
  /// Where a unit starts, soon after `position` in the file. No read may follow.
  [[nodiscard]] std::optional<std::uint64_t> find_unit(std::uint64_t position);
  /// Leaves out the units before `begin`, and those from `end` on.
  void narrow(std::uint64_t begin, std::uint64_t end);

  /// Of all that has been read.
  [[nodiscard]] const row_totals& totals() const { return totals_; }

private:
  struct batch {
    block_buffer memory;
    std::size_t num_blocks = 0; ///< That are not yet handed on.
  };
  struct block {
    batch* home;
    std::string_view text;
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
  void start_block(lock& held);
  void convert(block& each) const;
  [[noreturn]] void fail(const block& first) const;

  byte_reader text_;
  std::string name_ = text_.origin().name; ///< Of that in which lines are counted.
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
  std::exception_ptr failure_; ///< Of the bookkeeping itself. It ends every thread.
  std::uint64_t lines_before_; ///< The first block.
  std::uint64_t handed_bytes_ = 0;
  std::uint64_t taken_bytes_ = 0; ///< By the blocks that are finished.
  std::uint64_t made_bytes_ = 0;  ///< Of those.
  row_totals totals_;
  std::optional<thread_pool> pool_;
};

} // namespace squaresort::detail
