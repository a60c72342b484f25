#include "formats/arrow/row_decoder.hpp"

#include "formats/arrow/byte_escapes.hpp"
#include "formats/arrow/decode/array_builder.hpp"
#include "records/record_order.hpp"
#include "support/invariant.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail::arrow_rows {
namespace {

std::size_t least_array_bytes(const field& type) {
  if (type.kind == layout::fixed_list)
    return 1 + type.width * std::min(least_array_bytes(type.children.front()), gib);
  std::size_t total = 1 + type.width;
  if (type.kind == layout::structure || type.kind == layout::sparse_union) {
    for (const field& child : type.children) total += least_array_bytes(child);
  }
  return total;
}

} // namespace

/// One try at a batch. It frees a block of rows of their escapes, and then reads them column by
/// column, so a type is looked at once for all of them.
class row_decoder::attempt {
public:
  static constexpr std::size_t most_block_rows = 256;

  attempt(const row_decoder& owner, std::string_view records) : rest(records) {
    for (const field& column : owner.schema_.children)
      columns_.push_back(make_builder(column, owner.orders_));
  }

  owned<ArrowArray> run(std::size_t most_rows, std::size_t block_rows, std::size_t most_bytes) {
    const std::size_t all_bytes = rest.size();
    const std::size_t start_bytes = memory_bytes();
    for (bool first = true; !rest.empty() && num_rows < most_rows; first = false) {
      add_block(std::min(block_rows, most_rows - num_rows));
      const std::size_t used_bytes = memory_bytes() - start_bytes;
      if (used_bytes >= most_bytes) break;
      if (!first || rest.empty()) continue;
      const auto ratio = [](std::size_t a, std::size_t b) {
        return static_cast<double>(a) / static_cast<double>(b);
      };
      const double factor =
          std::min({ratio(all_bytes, all_bytes - rest.size()), ratio(most_bytes, used_bytes + 1),
                    ratio(most_rows, num_rows)});
      for (const auto& column : columns_) column->expect(factor * 1.1);
    }
    return finish_batch(columns_, num_rows);
  }

  std::string_view rest;
  std::size_t num_rows = 0; ///< With those of a block that has overflowed.

private:
  [[nodiscard]] std::size_t memory_bytes() const {
    std::size_t total = 0;
    for (const auto& column : columns_) total += column->memory_bytes();
    return total;
  }

  void add_block(std::size_t most_rows) {
    const std::string_view records =
        record_layout{0, key_byte::record_end}.front(rest, block_bytes);
    invariant(!records.empty(), "records are whole");
    const char* in = records.data();
    const char* const end = in + records.size();
    char* out = plain_.room(records.size() + value_slack_bytes);
    std::array<const char*, most_block_rows> cursors; // NOLINT(*-member-init)
    std::size_t count = 0;
    for (; in != end && count < most_rows; ++count) {
      const void* const keys_end =
          std::memchr(in, key_byte::keys_end, static_cast<std::size_t>(end - in));
      invariant(keys_end != nullptr, "a record has keys");
      in = static_cast<const char*>(keys_end) + 1;
      cursors[count] = out;
      out = payload_escapes::take(in, end, out);
    }
    rest.remove_prefix(static_cast<std::size_t>(in - records.data()));
    num_rows += count;
    for (const auto& column : columns_) column->take_each({cursors.data(), count});
    invariant(cursors[count - 1] == out, "rows have the columns of their schema");
  }

  std::vector<std::unique_ptr<array_builder>> columns_;
  heap_buffer plain_;
};

row_decoder::row_decoder(const field& schema, const dictionary_orders* orders)
    : schema_(schema), orders_(orders), least_row_bytes_(least_array_bytes(schema)) {}

owned<ArrowArray> row_decoder::decode(std::string_view& records, std::size_t most_bytes) const {
  const std::size_t block_rows =
      std::clamp<std::size_t>(most_bytes / 8 / least_row_bytes_, 1, attempt::most_block_rows);
  for (std::size_t most_rows = SIZE_MAX; most_rows > 0;) {
    attempt batch(*this, records);
    try {
      owned<ArrowArray> made = batch.run(most_rows, block_rows, most_bytes);
      records = batch.rest;
      return made;
    } catch (const array_overflow&) {
      most_rows = batch.num_rows / 2;
    }
  }
  throw usage_error("a single row has more values than the indices of its column can count");
}

} // namespace squaresort::detail::arrow_rows
