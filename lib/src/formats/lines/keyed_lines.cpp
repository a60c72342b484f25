#include "formats/lines/keyed_lines.hpp"

#include "formats/convert/byte_encoder.hpp"
#include "records/lines/keyed_line.hpp"
#include "support/byte_marks.hpp"

namespace squaresort::detail {
namespace {

class line_converter final : public block_converter {
public:
  line_converter(std::shared_ptr<const line_key_writer> keys, const read_limits& limits,
                 bool uses_crlf)
      : block_converter(keys->options.terminator), keys_(std::move(keys)), limits_(limits),
        uses_crlf_(uses_crlf) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return record_layout{0, line_end}.whole_bytes(text);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t /*limit*/) const override {
    return text.skip_past(line_end) ? std::optional(text.position()) : std::nullopt;
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    const bool took_all = for_each_record(text, line_end, [&](std::string_view line) {
      add(line.substr(0, line.size() - 1), into);
      text.remove_prefix(line.size());
      return into.out.size() < most_bytes;
    });
    if (!took_all || text.empty()) return;
    const std::string_view last = std::exchange(text, {});
    // A line that is too long is refused by its place in the text, so it is not copied.
    const bool lacks_cr =
        uses_crlf_ && !last.ends_with('\r') && last.size() < limits_.max_record_bytes;
    if (lacks_cr) put(std::string(last) + '\r', into);
    else add(last, into);
  }

private:
  void add(std::string_view line, result& into) const {
    if (line.size() >= limits_.max_record_bytes) throw too_long(line, limits_.max_record_bytes);
    put(line, into);
  }

  void put(std::string_view line, result& into) const {
    char* const start = into.out.room(keyed_line::room_bytes + line.size());
    const char* const end = keyed_line::write(*keys_, line, start);
    into.out.keep(end);
    into.totals.key_bytes += static_cast<std::size_t>(end - start) - line.size() - 1;
    into.totals.restored_bytes += line.size() + 1;
  }

  std::shared_ptr<const line_key_writer> keys_;
  const read_limits& limits_;
  bool uses_crlf_;
};

} // namespace

std::unique_ptr<block_converter> make_line_converter(std::shared_ptr<const line_key_writer> keys,
                                                     const read_limits& limits, bool uses_crlf) {
  return std::make_unique<line_converter>(std::move(keys), limits, uses_crlf);
}

std::string_view restore_keyed_lines(std::string_view records, char terminator, std::string& room) {
  // A record on its own may be far longer than a piece.
  if (records.empty()) return records;
  if (records.find(terminator) + 1 == records.size()) return keyed_line(records).terminated;
  char* out = at_least(room, records.size());
  for_each_record(records, terminator, [&](std::string_view record) {
    out += keyed_line(record).terminated.copy(out, SIZE_MAX);
    return true;
  });
  return {room.data(), out};
}

} // namespace squaresort::detail
