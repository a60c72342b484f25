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
        layout_(format.inner->layout()), salt_(format.salt_of(input)) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return layout_.whole_bytes(text);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t /*limit*/) const override {
    if (layout_.fixed_bytes != 0) return round_up(text.position(), layout_.fixed_bytes);
    return text.skip_past(line_end) ? std::optional(text.position()) : std::nullopt;
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    const std::size_t prefix_bytes = format_.prefix_bytes;
    const std::size_t size_before = into.out.size();
    std::size_t taken = 0;
    for_each_record(text, layout_, [&](std::string_view record) {
      char* const out = into.out.room(prefix_bytes + record.size());
      format_.put_prefix(out, salt_, into.position + taken);
      copy_record(out + prefix_bytes, record.data(), record.size());
      into.out.keep(out + prefix_bytes + record.size());
      taken += record.size();
      return into.out.size() < most_bytes;
    });
    into.totals.key_bytes += into.out.size() - size_before - taken;
    into.totals.restored_bytes += taken;
    text.remove_prefix(taken);
  }

private:
  const prefixed_format& format_;
  record_layout layout_;
  std::uint64_t salt_;
};

class prefixed_reader final : public keyed_row_reader {
public:
  /// `text` gives what `records` does, and owns it.
  prefixed_reader(byte_reader text, const record_reader& records, const prefixed_format& format,
                  const reading& how)
      : keyed_row_reader(std::move(text), std::make_unique<prefix_converter>(format, how.input),
                         how.limits, records.header_lines),
        records_(records), has_own_keys_(format.inner->traits().carries_keys) {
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
    if (has_own_keys_) own.restored_bytes = 0;
    return own += records_.totals();
  }

private:
  const record_reader& records_;
  bool has_own_keys_;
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
  const record_reader& kept = *records;
  return std::make_unique<prefixed_reader>(byte_reader(std::move(records), origin), kept, *this,
                                           how);
}

} // namespace squaresort::detail
