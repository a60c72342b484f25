#include "formats/raw/raw_format.hpp"

#include "formats/order_description.hpp"
#include "records/fixed/host_order.hpp"
#include "records/fixed/number_order.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

constexpr std::string_view record_prefix = "record:";

class raw_reader final : public record_reader {
public:
  raw_reader(byte_reader bytes, std::size_t record_bytes)
      : bytes_(std::move(bytes)), record_bytes_(record_bytes) {
    if (const auto total = bytes_.size()) require_whole_records(*total);
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return bytes_.size(); }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return bytes_.guessed_size();
  }
  [[nodiscard]] std::size_t page_offset() const override { return bytes_.page_offset(); }
  std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop) override {
    return bytes_.skip(num_bytes, stop);
  }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    const std::size_t got = bytes_.read(into, stop);
    if (got < into.size()) require_whole_records(bytes_.position());
    return got;
  }

private:
  void require_whole_records(std::uint64_t num_bytes) const {
    if (num_bytes % record_bytes_ == 0) return;
    throw usage_error(fmt::format("{} has {} bytes, which is {} records of {} bytes and a partial "
                                  "one of {}; check the format",
                                  bytes_.origin().name, num_bytes, num_bytes / record_bytes_,
                                  record_bytes_, num_bytes % record_bytes_),
                      {{"format"}});
  }

  byte_reader bytes_;
  std::size_t record_bytes_;
};

class raw_format final : public file_format {
public:
  explicit raw_format(const file_job& job) { refuse_other_settings(job, format_family::records); }

  [[nodiscard]] std::unique_ptr<record_reader>
  reader(byte_reader bytes, const read_limits& /*limits*/, const std::stop_token& stop) override {
    if (const container* const found = review->identify(bytes, std::nullopt, stop))
      review->object_to(*found, bytes.origin(), false);
    return std::make_unique<raw_reader>(std::move(bytes), layout().fixed_bytes);
  }
};

std::size_t parse_record_size(std::string_view text) {
  const std::uint64_t size =
      !text.empty() && is_digit(text.back()) ? parse_count(text) : parse_size(text);
  if (size == 0 || size > mib)
    throw usage_error("a record has from 1 byte to 1MiB, not " + quote(text), {{"format"}});
  return size;
}

} // namespace

raw_records::raw_records(const file_job& job) {
  const std::string name = to_lower(job.format);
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
  for (const std::string& text : job.keys) fields.push_back(parse_key_field(text, num_bytes));
  if (fields.empty()) fields.push_back(whole);
  else number.reset();
  for (key_field& field : fields) field.descending = field.descending != job.reverse;
}

bool is_raw_format(std::string_view name) {
  return parse_number_type(name) || name == "gensort" || name.starts_with(record_prefix);
}

std::unique_ptr<file_format> make_raw_format(const file_job& job) {
  auto format = std::make_unique<raw_format>(job);
  const raw_records records(job);
  format->order = format->checking_order = make_field_order(records.num_bytes, records.fields);
  // All NaNs are one key, but the number kernel would order them by their bits.
  if (records.number &&
      !(records.number->kind == number_kind::floating_point && (job.stable || job.unique)))
    format->order = make_number_order(*records.number, job.reverse);
  const bool key_is_whole =
      !records.number && job.keys.empty() && records.fields.front().num_bytes == records.num_bytes;
  format->ties_differ = format->order == format->checking_order && !key_is_whole;
  format->has_crc_checksum = to_lower(job.format) == "gensort";
  return format;
}

std::unique_ptr<file_format> make_typed_format(const file_job& job, const typed_records& records,
                                               bool guess_keys) {
  if (!job.format.empty() || !job.keys.empty()) {
    throw usage_error("files of a C++ type are ordered by their comparator; leave the job's format "
                      "and keys empty",
                      {{"format"}, {"key"}});
  }
  auto format = std::make_unique<raw_format>(job);
  format->order = format->checking_order = import_order(records.order, guess_keys);
  complete_format(
      *format,
      fmt::format("{}{} {}", record_prefix, format->layout().fixed_bytes, quote(records.names)),
      job);
  return format;
}

} // namespace squaresort::detail
