#include "formats/npy/npy_format.hpp"

#include "formats/npy/npy_order.hpp"
#include "records/fixed/number_order.hpp"
#include "records/groups/grouped_order.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <charconv>

namespace squaresort::detail {
namespace {

/// Holds a file to the number of rows that its header states.
class npy_reader final : public plain_reader {
public:
  npy_reader(byte_reader rows, const npy_header& header)
      : plain_reader(std::move(rows)), num_rows_(header.num_rows),
        size_(header.num_rows * header.type.row_bytes) {
    if (bytes.size() && *bytes.size() - bytes.position() != size_)
      refuse(*bytes.size() - bytes.position() < size_);
  }

  /// A pipe or a compressed file must be read to its end, where a fault may show.
  [[nodiscard]] std::optional<std::uint64_t> size() const override {
    return bytes.size() ? std::optional(size_) : std::nullopt;
  }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override { return size_; }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    const std::size_t got = bytes.read(into, stop);
    if (position() > size_ || (got < into.size() && position() < size_)) refuse(position() < size_);
    return got;
  }

private:
  [[noreturn]] void refuse(bool is_short) const {
    throw usage_error(
        fmt::format("{} {} the {} rows that its header states; {}", bytes.origin().name(),
                    is_short ? "is cut short: it ends before" : "has more bytes than", num_rows_,
                    is_short ? "get a whole copy of it" : "save each array in a file of its own"));
  }

  std::uint64_t num_rows_;
  std::uint64_t size_;
};

class npy_writer final : public record_writer {
public:
  explicit npy_writer(npy_type type) : type_(std::move(type)) {}

  [[nodiscard]] std::string begin(const preamble& /*found*/, std::uint64_t record_bytes) override {
    return write_npy_header(type_, record_bytes / type_.row_bytes);
  }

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

usage_error fortran_refusal(const input_file& input) {
  return usage_error(
      "it is in Fortran order, so its rows do not lie together; convert it: python3 -c 'import "
      "sys, numpy; numpy.save(sys.argv[2], numpy.ascontiguousarray(numpy.load(sys.argv[1])))' " +
      (input.path == "-" ? "FILE" : shell_word(input.path)) + " by-rows.npy");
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
  explicit npy_format(order_settings order) : given_(std::move(order)) {
    settle(parse_npy_header("{'descr': '<f8', 'fortran_order': False, 'shape': (0,)}", false).type,
           {});
  }

  [[nodiscard]] format_traits traits() const override {
    // It has a magic of its own, so any other one tells, as it does in text.
    return {.line_end = '\n',
            .ties_differ = fastest_ == by_keys_,
            .is_always_stable = true,
            .states_count = true};
  }
  [[nodiscard]] const record_order& order() const override { return *fastest_; }
  [[nodiscard]] const record_order& checking_order() const override { return *by_keys_; }
  [[nodiscard]] std::unique_ptr<record_writer> writer() const override {
    return std::make_unique<npy_writer>(type_);
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override {
    const input_file& input = bytes.origin();
    if (!bytes.peek(page_bytes, how.stop).starts_with(npy_magic)) {
      if (const container* const found = identify_container(bytes, std::nullopt, how.stop))
        how.review.object_to(*found, input, false, how);
    }
    npy_header header;
    try {
      header = take_npy_header(bytes, how.stop);
      if (header.is_by_columns) throw fortran_refusal(input);
      join(header.type, input);
    } catch (const usage_error& cause) {
      throw usage_error(input.name() + " cannot be sorted as npy: " + cause.what(), cause.about());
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
      settle(type, given_.keys);
      first_type_ = type.name();
      first_name_ = input.name();
    }
    if (type.name() == first_type_) return;
    throw usage_error(fmt::format("it holds {}, but {} holds {}; save them with one dtype",
                                  type.name().substr(0, 200), first_name_,
                                  first_type_.substr(0, 200)));
  }

  void settle(const npy_type& type, const std::vector<std::string>& texts) {
    std::vector<npy_key> keys;
    std::size_t group_keys = 0; // A field may have several values.
    for (std::size_t i = 0; i < texts.size(); ++i) {
      add_npy_key(keys, type, texts[i]);
      if (i < given_.group) group_keys = keys.size();
    }
    for (const npy_values& each :
         texts.empty() ? std::span(type.values) : std::span<const npy_values>())
      keys.push_back({each});
    if (keys.empty()) throw usage_error("there are no values to sort it by");
    for (npy_key& each : keys) each.descending = each.descending != given_.reverse;
    type_ = type;
    fastest_ = by_keys_ = make_npy_order(type.row_bytes, keys);
    if (group_keys > 0 && group_keys < keys.size())
      fastest_ = by_keys_ = with_groups_of(
          by_keys_, make_npy_order(type.row_bytes, std::span(keys).first(group_keys)));
    // The number kernel orders zeros and NaNs by their bits, which only ties can show.
    const std::optional<number_type> number = bare_number(type);
    if (number && !(number->kind == number_kind::floating_point && given_.keeps_ties))
      fastest_ = make_number_order(*number, keys.front().descending);
  }

  order_settings given_;
  npy_type type_;
  std::shared_ptr<const record_order> fastest_;
  std::shared_ptr<const record_order> by_keys_;
  std::mutex mutex_;
  std::string first_type_;
  std::string first_name_;
};

} // namespace

std::unique_ptr<file_format> make_npy_format(order_settings order) {
  return std::make_unique<npy_format>(std::move(order));
}

} // namespace squaresort::detail
