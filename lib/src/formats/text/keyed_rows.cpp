#include "formats/text/keyed_rows.hpp"

#include "support/byte_marks.hpp"

namespace squaresort::detail {
namespace {

constexpr char row_escape = 1;

char* put_escaped(char* out, std::string_view bytes) {
  for (const char c : bytes) {
    const bool escaped = c == 0 || c == row_escape;
    if (escaped) *out++ = row_escape;
    *out++ = escaped ? static_cast<char>(c + 1) : c;
  }
  return out;
}

/// Works in place, and returns the new length.
std::size_t unescape_rows(std::span<char> rows) {
  std::size_t length = std::min(view(rows).find(row_escape), rows.size());
  for (std::size_t at = length; at < rows.size(); ++at)
    rows[length++] = rows[at] == row_escape ? static_cast<char>(rows[++at] - 1) : rows[at];
  return length;
}

} // namespace

void end_keyed_row(growing_buffer& records, std::string_view row, std::string_view line_end,
                   bool may_need_escapes) {
  char* out = records.room((may_need_escapes ? 2 : 1) * row.size() + 2 * line_end.size() + 2);
  *out++ = key_byte::keys_end;
  out = may_need_escapes ? put_escaped(out, row) : out + row.copy(out, row.size());
  if (!line_end.empty()) out = put_escaped(out, line_end);
  *out++ = key_byte::record_end;
  records.keep(out);
}

keyed_row_reader::keyed_row_reader(byte_reader text,
                                   std::unique_ptr<const block_converter> converter,
                                   const read_limits& limits, std::uint64_t lines_before)
    : row_bytes_(text.size().value_or(text.position()) - text.position()),
      records_(std::move(text), std::move(converter), limits, 1, lines_before) {
  converts = true;
}

std::string_view restore_keyed_rows(std::string_view records, std::string& room) {
  const auto row_of = [](std::string_view record) {
    record.remove_prefix(record.find(key_byte::keys_end) + 1);
    return record.substr(0, record.size() - 1);
  };
  // A record on its own may be far longer than a piece.
  if (records.find(key_byte::record_end) + 1 == records.size() && !needs_escapes(row_of(records)))
    return row_of(records);
  char* out = at_least(room, records.size());
  for_each_record(records, key_byte::record_end, [&](std::string_view record) {
    out += row_of(record).copy(out, SIZE_MAX);
    return true;
  });
  return {room.data(), unescape_rows({room.data(), out})};
}

} // namespace squaresort::detail
