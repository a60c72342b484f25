#include "formats/arrow/row_encoder.hpp"

#include "formats/arrow/byte_escapes.hpp"
#include "formats/arrow/encode/key_writer.hpp"
#include "formats/arrow/encode/value_writer.hpp"
#include "formats/arrow/heap_buffer.hpp"
#include "formats/arrow/value_bytes.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail::arrow_rows {

/// Rows that fit the cache. Each has a place that is sure to hold it, and they are filled column by
/// column, so a type is looked at once for all of them.
struct row_encoder::block {
  static constexpr std::size_t most_rows = 256;

  std::size_t first = 0; ///< In the batch's columns.
  std::size_t count = most_rows;
  std::uint64_t number = 0; ///< Of the first, in the whole input and from 0.
  heap_buffer memory;
  std::array<char*, most_rows> starts, key_ends, ends;
  std::vector<std::size_t> marks; ///< Where each key of each row ends, if that is needed.
};

row_encoder::row_encoder(const field& schema, std::vector<column_key> keys,
                         std::size_t max_record_bytes, const row_order* order)
    : keys_(std::move(keys)), max_record_bytes_(std::min(max_record_bytes, gib)),
      marks_(order != nullptr && order->needs_marks() ? order : nullptr) {
  for (std::size_t column = 0; column < schema.children.size(); ++column) {
    if (const auto most = most_bytes_of_any(schema.children[column])) unmeasured_bytes_ += *most;
    else measured_columns_.push_back(column);
  }
}

std::size_t row_encoder::encode(const array_view& batch, index_range rows, growing_buffer& out,
                                std::size_t most_bytes, std::uint64_t rows_before) const {
  block own;
  std::size_t done = 0;
  while (done < rows.count) {
    own.first = batch.offset + rows.first + done;
    own.number = rows_before + rows.first + done;
    own.count = std::min({2 * own.count, block::most_rows, rows.count - done});
    lay_out(batch, own);
    fill(batch, own);
    for (std::size_t i = 0; i < own.count; ++i) {
      const std::string_view key(own.starts[i], own.key_ends[i]);
      const std::string_view values(own.key_ends[i], own.ends[i]);
      if (key.size() + values.size() > max_record_bytes_) refuse_row(own.number + i);
      char* const start = out.room(key.size() + 2 * values.size() + value_slack_bytes + 2);
      if (key.size() <= value_slack_bytes) std::memcpy(start, key.data(), value_slack_bytes);
      else std::memcpy(start, key.data(), key.size());
      const std::size_t begin = out.size();
      char* end = start + key.size();
      if (marks_ != nullptr) {
        out.keep(end);
        marks_->mark_keys(out, std::span(own.marks).subspan(i * keys_.size(), keys_.size()));
        end = out.room(2 * values.size() + value_slack_bytes + 2);
      }
      *end++ = key_byte::keys_end;
      end = payload_escapes::put(end, values);
      *end++ = key_byte::record_end;
      out.keep(end);
      if (out.size() - begin > max_record_bytes_) refuse_row(own.number + i);
      ++done;
      if (out.size() >= most_bytes) return done;
    }
  }
  return done;
}

/// Gives places to as many of the rows as fit a block.
void row_encoder::lay_out(const array_view& batch, block& rows) const {
  std::array<std::size_t, block::most_rows> all_sizes; // NOLINT(*-member-init)
  const std::span sizes = std::span(all_sizes).first(rows.count);
  std::ranges::fill(sizes, unmeasured_bytes_ + value_slack_bytes);
  for (const column_key& key : keys_) measure_keys(batch.children[key.column], rows.first, sizes);
  for (const std::size_t column : measured_columns_)
    measure_each(batch.children[column], rows.first, sizes);

  if (sizes.front() >= vast_bytes) refuse_row(rows.number);
  // A measure is generous, but only what is written takes memory. So only a row that is far over
  // the limit is refused before it is written.
  if (sizes.front() / 16 > max_record_bytes_ + unmeasured_bytes_) refuse_row(rows.number);
  std::size_t total = sizes.front();
  for (rows.count = 1; rows.count < sizes.size() && total + sizes[rows.count] <= block_bytes;)
    total += sizes[rows.count++];
  char* place = rows.memory.room(total);
  for (std::size_t i = 0; i < rows.count; place += sizes[i++])
    rows.starts[i] = rows.ends[i] = place;
}

void row_encoder::fill(const array_view& batch, block& rows) const {
  const std::span cursors = std::span(rows.ends).first(rows.count);
  try {
    if (marks_ != nullptr) rows.marks.resize(rows.count * keys_.size());
    for (std::size_t key = 0; key < keys_.size(); ++key) {
      put_keys(batch.children[keys_[key].column], keys_[key], rows.first, cursors);
      for (std::size_t i = 0; i < rows.count && marks_ != nullptr; ++i)
        rows.marks[i * keys_.size() + key] =
            static_cast<std::size_t>(rows.ends[i] - rows.starts[i]);
    }
  } catch (const bad_key_text& bad) {
    constexpr std::size_t most_shown = 60;
    throw usage_error(fmt::format("row {}, column {}: {}{} is not {}; correct it, or make it null",
                                  rows.number + (bad.index - rows.first) + 1,
                                  quote(batch.type->children[bad.key->column].name),
                                  quote(bad.text.substr(0, most_shown)),
                                  bad.text.size() > most_shown ? "..." : "",
                                  bad.key->type == cell_type::num ? "a number"
                                  : bad.key->dates.text().empty()
                                      ? "an ISO 8601 date"
                                      : "a date in the format " + quote(bad.key->dates.text())),
                      {{"key"}});
  }
  std::ranges::copy(cursors, rows.key_ends.begin());
  for (const array_view& column : batch.children) put_each(column, rows.first, cursors);
}

void row_encoder::refuse_row(std::uint64_t row) const {
  throw usage_error(fmt::format("row {} with its keys is over the limit of {}, which is 1/32 of "
                                "the memory budget and at most 1GiB; give more memory",
                                row + 1, format_size(max_record_bytes_)),
                    {{"memory"}});
}

} // namespace squaresort::detail::arrow_rows
