#include "formats/raw/raw_format.hpp"

#include "records/fixed/number_order.hpp"
#include "records/groups/grouped_order.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

constexpr std::string_view record_prefix = "record:";

class raw_reader final : public plain_reader {
public:
  raw_reader(byte_reader all, std::size_t record_bytes)
      : plain_reader(std::move(all)), record_bytes_(record_bytes) {
    if (const auto total = bytes.size()) require_whole_records(*total);
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return bytes.size(); }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    const std::size_t got = bytes.read(into, stop);
    if (got < into.size()) require_whole_records(position());
    return got;
  }

private:
  void require_whole_records(std::uint64_t num_bytes) const {
    if (num_bytes % record_bytes_ == 0) return;
    throw usage_error(fmt::format("{} has {} bytes, which is {} records of {} bytes and a partial "
                                  "one of {}; check the format",
                                  bytes.origin().name(), num_bytes, num_bytes / record_bytes_,
                                  record_bytes_, num_bytes % record_bytes_),
                      {{"format"}});
  }

  std::size_t record_bytes_;
};

struct raw_format final : file_format {
  [[nodiscard]] format_traits traits() const override { return own_traits; }
  [[nodiscard]] const record_order& order() const override { return *fastest; }
  [[nodiscard]] const record_order& checking_order() const override { return *by_keys; }
  [[nodiscard]] std::vector<setting> identity() const override { return type; }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override {
    if (const container* const found = how.review.identify(bytes, std::nullopt, how))
      how.review.object_to(*found, bytes.origin(), false, how);
    return std::make_unique<raw_reader>(std::move(bytes), layout().fixed_bytes);
  }

  format_traits own_traits;
  std::shared_ptr<const record_order> fastest;
  std::shared_ptr<const record_order> by_keys;
  std::vector<setting> type;
};

std::size_t parse_record_size(std::string_view text) {
  const std::uint64_t size =
      !text.empty() && is_digit(text.back()) ? parse_count(text) : parse_size(text);
  if (size == 0 || size > mib)
    throw usage_error("a record has from 1 byte to 1MiB, not " + quote(text), {{"format"}});
  return size;
}

} // namespace

raw_records::raw_records(std::string_view name, const order_settings& order) {
  number = parse_number_type(name);
  key_field whole;
  if (number) {
    num_bytes = number->num_bytes;
    whole = {0, num_bytes, number};
  } else if (name == "gensort") {
    num_bytes = 100;
    whole = {0, 10};
  } else {
    num_bytes = whole.num_bytes = parse_record_size(name.substr(record_prefix.size()));
  }
  for (const std::string& text : order.keys) fields.push_back(parse_key_field(text, num_bytes));
  if (fields.empty()) fields.push_back(whole);
  else number.reset();
  for (key_field& field : fields) field.descending = field.descending != order.reverse;
}

bool is_raw_format(std::string_view name) {
  return parse_number_type(name) || name == "gensort" || name.starts_with(record_prefix);
}

std::unique_ptr<file_format> make_raw_format(std::string_view name, const order_settings& order) {
  auto format = std::make_unique<raw_format>();
  const raw_records records(name, order);
  format->fastest = format->by_keys = make_field_order(records.num_bytes, records.fields);
  // All NaNs are one key, but the number kernel would order them by their bits.
  if (records.number && !(records.number->kind == number_kind::floating_point && order.keeps_ties))
    format->fastest = make_number_order(*records.number, order.reverse);
  const bool key_is_whole = !records.number && order.keys.empty() &&
                            records.fields.front().num_bytes == records.num_bytes;
  format->own_traits = {.ties_differ = format->fastest == format->by_keys && !key_is_whole,
                        .has_crc_checksum = name == "gensort"};
  if (order.group > 0 && order.group < records.fields.size()) {
    std::vector<key_field> first = records.fields;
    first.resize(order.group);
    format->fastest = format->by_keys =
        with_groups_of(format->by_keys, make_field_order(records.num_bytes, std::move(first)));
  }
  return format;
}

std::unique_ptr<file_format> make_typed_format(std::shared_ptr<const record_order> order,
                                               std::string_view names) {
  auto format = std::make_unique<raw_format>();
  format->fastest = format->by_keys = std::move(order);
  format->type = {{"format", fmt::format("{}{} {}", record_prefix, format->layout().fixed_bytes,
                                         quote(names))}};
  return format;
}

} // namespace squaresort::detail
