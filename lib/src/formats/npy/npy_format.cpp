#include "formats/npy/npy_format.hpp"

#include "formats/npy/npy_order.hpp"
#include "formats/order_description.hpp"
#include "records/fixed/number_order.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <charconv>

namespace squaresort::detail {
namespace {

/// Holds a file to the number of rows that its header states.
class npy_reader final : public record_reader {
public:
  npy_reader(byte_reader bytes, const npy_header& header)
      : bytes_(std::move(bytes)), first_(bytes_.position()), num_rows_(header.num_rows),
        size_(header.num_rows * header.type.row_bytes) {
    if (bytes_.size() && *bytes_.size() - first_ != size_) refuse(*bytes_.size() - first_ < size_);
  }

  /// A pipe or a compressed file must be read to its end, where a fault may show.
  [[nodiscard]] std::optional<std::uint64_t> size() const override {
    return bytes_.size() ? std::optional(size_) : std::nullopt;
  }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override { return size_; }
  [[nodiscard]] std::size_t page_offset() const override { return bytes_.page_offset(); }
  std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop) override {
    return bytes_.size() ? bytes_.skip(num_bytes, stop) : record_reader::skip(num_bytes, stop);
  }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    const std::size_t got = bytes_.read(into, stop);
    const std::uint64_t total = bytes_.position() - first_;
    if (total > size_ || (got < into.size() && total < size_)) refuse(total < size_);
    return got;
  }

private:
  [[noreturn]] void refuse(bool is_short) const {
    throw usage_error(
        fmt::format("{} {} the {} rows that its header states; {}", bytes_.origin().name,
                    is_short ? "is cut short: it ends before" : "has more bytes than", num_rows_,
                    is_short ? "get a whole copy of it" : "save each array in a file of its own"));
  }

  byte_reader bytes_;
  std::uint64_t first_;
  std::uint64_t num_rows_;
  std::uint64_t size_;
};

class npy_writer final : public record_writer {
public:
  explicit npy_writer(npy_type type) : type_(std::move(type)) {}

  [[nodiscard]] std::string start(const preamble& /*found*/,
                                  std::uint64_t record_bytes) const override {
    return write_npy_header(type_, record_bytes / type_.row_bytes);
  }
  [[nodiscard]] bool states_count() const override { return true; }

private:
  npy_type type_;
};

npy_header take_npy_header(byte_reader& bytes, const std::stop_token& stop) {
  const std::string_view start = bytes.peek(page_bytes, stop);
  if (!start.starts_with(npy_magic)) throw usage_error("it does not begin as a NumPy array file");
  const std::size_t at = npy_magic.size();
  if (start.size() < at + 6) throw usage_error("it is cut short within its header");
  const int version = start[at + 1] == 0 ? start[at] : 0;
  if (version < 1 || version > 3) throw usage_error("its format's version is not 1, 2 or 3");
  const std::size_t length =
      version == 1 ? load<std::uint16_t>(&start[at + 2]) : load<std::uint32_t>(&start[at + 2]);
  if (length > max_npy_header_bytes) throw usage_error("its header is over the limit of 1MiB");
  bytes.skip(at + (version == 1 ? 4 : 6), stop);
  const std::string_view dict = bytes.peek(length, stop).substr(0, length);
  if (dict.size() < length) throw usage_error("it is cut short within its header");
  npy_header header = parse_npy_header(dict, version == 3);
  bytes.skip(length, stop);
  return header;
}

/// Adds the keys for FIELD[:desc] or COLUMN[:desc].
void add_npy_key(std::vector<npy_key>& keys, const npy_type& type, std::string_view text) {
  const auto field_named = [&] { return std::ranges::find(type.fields, text, &npy_field::name); };
  const bool descending = field_named() == type.fields.end() && to_lower(text).ends_with(":desc");
  if (descending) text.remove_suffix(std::string_view(":desc").size());
  if (const auto field = field_named(); field != type.fields.end()) {
    for (std::size_t index = field->first_values; index < field->end_values; ++index)
      keys.push_back({type.values[index], descending});
    return;
  }
  if (!type.fields.empty()) {
    std::vector<std::string> names;
    std::string listed;
    for (const npy_field& each :
         std::span(type.fields).first(std::min<std::size_t>(type.fields.size(), 12)))
      listed += (listed.empty() ? "" : ", ") + quote(names.emplace_back(each.name.substr(0, 100)));
    throw usage_error(fmt::format("it has no field {}; its fields are {}{}{}", quote(text), listed,
                                  type.fields.size() > names.size() ? ", ..." : "",
                                  suggestion(text, names)),
                      {{"key"}});
  }
  // A vector counts as one column.
  const std::uint64_t num_columns = type.num_columns.value_or(1);
  std::uint64_t column = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), column);
  if (failure != std::errc() || end != text.end() || column >= num_columns) {
    throw usage_error(fmt::format("it has no column {}; write COLUMN[:desc], with a column from 0 "
                                  "to {}",
                                  quote(text), num_columns - 1),
                      {{"key"}});
  }
  npy_values values = type.values.front();
  values.count /= num_columns;
  values.offset = column * values.count * values.value_bytes;
  keys.push_back({values, descending});
}

/// If a row is one number of a type that has a kernel of its own.
std::optional<number_type> bare_number(const npy_type& type) {
  const npy_values& only = type.values.front();
  if (only.value_bytes != type.row_bytes || only.value_bytes > 8) return std::nullopt;
  const auto of_kind = [&](number_kind kind) {
    return number_type{kind, only.value_bytes, only.big_endian};
  };
  if (only.kind == 'u' || only.kind == 'b') return of_kind(number_kind::unsigned_integer);
  if (only.kind == 'i') return of_kind(number_kind::signed_integer);
  if (only.kind == 'f' && only.value_bytes >= 4) return of_kind(number_kind::floating_point);
  return std::nullopt;
}

class npy_format final : public file_format {
public:
  explicit npy_format(const file_job& job)
      : keys_(job.keys), reverse_(job.reverse), keeps_ties_(job.stable || job.unique) {
    refuse_other_settings(job, format_family::records);
    line_end = '\n'; // It has a magic of its own, so any other one tells.
    is_always_stable = true;
    settle(parse_npy_header("{'descr': '<f8', 'fortran_order': False, 'shape': (0,)}", false).type,
           {});
  }

  [[nodiscard]] std::unique_ptr<record_reader>
  reader(byte_reader bytes, const read_limits& /*limits*/, const std::stop_token& stop) override {
    const input_file& input = bytes.origin();
    if (!bytes.peek(page_bytes, stop).starts_with(npy_magic)) {
      if (const container* const found = review->identify(bytes, std::nullopt, stop))
        review->object_to(*found, input, false);
    }
    npy_header header;
    try {
      header = take_npy_header(bytes, stop);
      join(header.type, input);
    } catch (const usage_error& cause) {
      throw usage_error(input.name + " cannot be sorted as npy: " + cause.what(), cause.about());
    }
    auto rows = std::make_unique<npy_reader>(std::move(bytes), header);
    rows->start.header = header.type.name();
    return rows;
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t /*header_lines*/) const override {
    return fmt::format("row {} (counting from 0)", index);
  }

private:
  void join(const npy_type& type, const input_file& input) {
    const std::lock_guard lock(mutex_);
    if (first_type_.empty()) {
      settle(type, keys_);
      first_type_ = type.name();
      first_name_ = input.name;
    }
    if (type.name() == first_type_) return;
    throw usage_error(fmt::format("it holds {}, but {} holds {}; save them with one dtype",
                                  type.name().substr(0, 200), first_name_,
                                  first_type_.substr(0, 200)));
  }

  void settle(const npy_type& type, const std::vector<std::string>& texts) {
    std::vector<npy_key> keys;
    for (const std::string& text : texts) add_npy_key(keys, type, text);
    for (const npy_values& each :
         texts.empty() ? std::span(type.values) : std::span<const npy_values>())
      keys.push_back({each});
    if (keys.empty()) throw usage_error("there are no values to sort it by");
    for (npy_key& each : keys) each.descending = each.descending != reverse_;
    writer = std::make_shared<npy_writer>(type);
    order = checking_order = make_npy_order(type.row_bytes, keys);
    // The number kernel orders zeros and NaNs by their bits, which only ties can show.
    const std::optional<number_type> number = bare_number(type);
    ties_differ = !number || (number->kind == number_kind::floating_point && keeps_ties_);
    if (!ties_differ) order = make_number_order(*number, keys.front().descending);
  }

  std::vector<std::string> keys_;
  bool reverse_;
  bool keeps_ties_;
  std::mutex mutex_;
  std::string first_type_;
  std::string first_name_;
};

} // namespace

std::unique_ptr<file_format> make_npy_format(const file_job& job) {
  return std::make_unique<npy_format>(job);
}

} // namespace squaresort::detail
