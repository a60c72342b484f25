#include "formats/stages/prefixed_format.hpp"

#include "formats/text/keyed_rows.hpp"
#include "records/kernels/word_sort.hpp"
#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

class prefix_converter final : public block_converter {
public:
  prefix_converter(const prefixed_format& format, std::size_t input)
      : block_converter(format.inner->layout().terminator), format_(format),
        layout_(format.inner->layout()), input_(input), numbers_(format.traits().numbers_records) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return layout_.whole_bytes(text);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t /*limit*/) const override {
    if (layout_.fixed_bytes != 0) return round_up(text.position(), layout_.fixed_bytes);
    return text.skip_past(line_end) ? std::optional(text.position()) : std::nullopt;
  }

  [[nodiscard]] std::uint64_t count_lines(std::string_view text) const override {
    return layout_.count(text);
  }
  [[nodiscard]] bool numbers_lines() const override { return numbers_; }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    const std::size_t prefix_bytes = format_.prefix_bytes;
    const std::size_t size_before = into.out.size();
    std::size_t taken = 0;
    prefixed_format::record_place place{input_, into.position, lines_to_number + into.lines_before};
    for_each_record(text, layout_, [&](std::string_view record) {
      char* const out = into.out.room(prefix_bytes + record.size());
      format_.put_prefix(out, place);
      place.position += record.size();
      ++place.number;
      copy_record(out + prefix_bytes, record.data(), record.size());
      into.out.keep(out + prefix_bytes + record.size());
      taken += record.size();
      return into.out.size() < most_bytes;
    });
    into.totals.key_bytes += into.out.size() - size_before - taken;
    into.totals.restored_bytes += taken;
    into.lines_before = place.number - lines_to_number;
    text.remove_prefix(taken);
  }

  /// What makes a record's number of the lines before it. Modulo 2^64, since a header has lines.
  std::uint64_t lines_to_number = 0;

private:
  const prefixed_format& format_;
  record_layout layout_;
  std::size_t input_;
  bool numbers_;
};

class prefixed_reader final : public keyed_row_reader {
public:
  /// `text` gives what `records` does, and owns it. `converter` is what `owned` holds.
  prefixed_reader(byte_reader text, record_reader& records, std::unique_ptr<prefix_converter> owned,
                  prefix_converter& converter, const prefixed_format& format,
                  const read_limits& limits)
      : keyed_row_reader(std::move(text), std::move(owned), limits, records.header_lines),
        records_(records), converter_(converter), format_(format), limits_(limits) {
    start = records.start;
    header_lines = records.header_lines;
  }

  [[nodiscard]] std::uint64_t least_file_bytes() const override {
    return records_.least_file_bytes();
  }
  [[nodiscard]] std::optional<waypoint> find_record(std::uint64_t offset) override {
    return records_.size() ? keyed_row_reader::find_record(offset) : std::nullopt;
  }
  [[nodiscard]] row_totals totals() const override {
    row_totals own = keyed_row_reader::totals();
    if (format_.inner->traits().carries_keys) own.restored_bytes = 0;
    return own += records_.totals();
  }

  void number_from(std::uint64_t first) override {
    converter_.lines_to_number = first - header_lines;
  }
  [[nodiscard]] std::uint64_t next_number() const override {
    return converter_.lines_to_number + lines_read();
  }
  [[nodiscard]] std::uint64_t count_records(std::uint64_t begin, std::uint64_t end,
                                            const std::stop_token& stop) override {
    const record_layout& layout = format_.inner->layout();
    const std::optional<std::uint64_t> size = records_.size();
    if (layout.fixed_bytes != 0 && size) return (std::min(end, *size) - begin) / layout.fixed_bytes;
    const std::size_t part_bytes =
        round_up(limits_.batch_bytes, std::max<std::size_t>(layout.fixed_bytes, 1));
    const buffer memory(part_bytes + page_bytes);
    std::uint64_t count = 0;
    for (begin = records_.skip(begin, {}, stop); begin < end;) {
      if (stop.stop_requested()) throw cancelled();
      const std::span part = memory.span().subspan(
          records_.page_offset(), std::min<std::uint64_t>(part_bytes, end - begin));
      const std::size_t got = records_.read(part, stop);
      count += layout.count(view(part.first(got)));
      begin = got < part.size() ? end : begin + got;
    }
    return count;
  }

private:
  record_reader& records_;
  prefix_converter& converter_;
  const prefixed_format& format_;
  const read_limits& limits_;
};

} // namespace

format_traits prefixed_format::traits() const {
  format_traits own = inner->traits();
  own.carries_keys = own.ties_differ = own.is_always_stable = true;
  own.added_bytes += prefix_bytes;
  return own;
}

std::unique_ptr<record_reader> prefixed_format::reader(byte_reader bytes, const reading& how) {
  const input_file& origin = bytes.origin();
  std::unique_ptr<record_reader> records = inner->reader(std::move(bytes), how);
  record_reader& kept = *records;
  auto owned = std::make_unique<prefix_converter>(*this, how.input);
  prefix_converter& converter = *owned;
  return std::make_unique<prefixed_reader>(byte_reader(std::move(records), origin), kept,
                                           std::move(owned), converter, *this, how.limits);
}

} // namespace squaresort::detail
