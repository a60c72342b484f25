#include "formats/parquet/parquet_format.hpp"

#include "formats/arrow/row_decoder.hpp"
#include "formats/parquet/parquet_reader.hpp"
#include "io/queue/request_queue.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

class parquet_writer final : public record_writer {
public:
  parquet_writer(parquet_job& job, unsigned threads)
      : job_(job), decoder_(job.schema, &*job.orders), threads_(threads),
        writer_(nullptr, job.calls.destroy) {}

  std::string begin(const preamble& /*found*/, std::uint64_t /*record_bytes*/) override {
    const auto write = [](void* self, const char* bytes, std::size_t num_bytes) {
      parquet_writer& own = *static_cast<parquet_writer*>(self);
      return own.failure_.attempt([&] { append(own.written_, {bytes, num_bytes}); });
    };
    // A group is held as its columns' pages, and then once more as the bytes that it comes to.
    writer_.reset(job_.calls.create(
        job_.session.get(), {this, write}, job_.sorted_columns.data(), job_.sorted_columns.size(),
        std::min(job_.memory_bytes / 5 * 2, 128 * mib), threads_, &fault_));
    require(writer_ != nullptr);
    return std::string(std::exchange(written_, {}).bytes());
  }

  /// The module encodes one batch while the next is made.
  std::string_view encode(std::string_view records, std::string& /*room*/) override {
    ready_ = {};
    while (!records.empty()) {
      arrow_rows::owned<ArrowArray> next = decoder_.decode(records, job_.memory_bytes / 16);
      finish_batch();
      batch_ = std::move(next);
      encoder_.submit(encoding_, direction::write, 0,
                      [this] { require(job_.calls.write(writer_.get(), batch_.get(), &fault_)); });
    }
    return ready_.bytes();
  }

  std::string finish() override {
    ready_ = {};
    encoding_.wait();
    require(job_.calls.finish(writer_.get(), &fault_));
    return std::string(std::exchange(written_, {}).bytes());
  }

private:
  void finish_batch() {
    encoding_.wait();
    if (ready_.size() == 0 && written_.size() > 0) ready_ = std::exchange(written_, {});
    else if (written_.size() > 0) append(ready_, std::exchange(written_, {}).bytes());
    std::ignore = written_.room(job_.memory_bytes / 2); // Only what is used takes memory.
  }

  static void append(growing_buffer& to, std::string_view bytes) {
    char* const out = to.room(bytes.size());
    to.keep(out + bytes.copy(out, bytes.size()));
  }

  void require(bool has_worked) const {
    failure_.rethrow();
    if (!has_worked)
      throw usage_error("the rows cannot be written as Parquet: " + quote(fault_.message.data()));
  }

  parquet_job& job_;
  arrow_rows::row_decoder decoder_;
  unsigned threads_;
  growing_buffer written_; ///< By the module.
  growing_buffer ready_;
  kept_failure failure_;
  parquet_module::fault fault_;
  std::unique_ptr<parquet_module::writer, void (*)(parquet_module::writer*)> writer_;
  arrow_rows::owned<ArrowArray> batch_;
  request_queue encoder_;
  request_group encoding_;
};

/// Writers give the element of a list various names.
bool has_same_type(const arrow_rows::field& a, const arrow_rows::field& b, bool by_name) {
  const bool has_members = a.kind == arrow_rows::layout::structure;
  return a.format == b.format && a.flags == b.flags && (!by_name || a.name == b.name) &&
         std::ranges::equal(a.children, b.children, [&](const auto& x, const auto& y) {
           return has_same_type(x, y, has_members);
         });
}

bool has_ordered_dictionary(const arrow_rows::field& type) {
  return type.is_ordered_dictionary() || std::ranges::any_of(type.children, has_ordered_dictionary);
}

std::vector<key_options> options_of(const std::vector<std::string>& keys) {
  std::vector<key_options> options;
  options.reserve(keys.size());
  for (const std::string& each : keys) options.push_back(key_readings(each).back().second);
  return options;
}

class parquet_format final : public file_format {
public:
  parquet_format(order_settings order, cell_settings cells)
      : given_(std::move(order)), cells_(std::move(cells)),
        order_(options_of(given_.keys), given_.group, cells_.locale, cells_.rules) {}

  [[nodiscard]] format_traits traits() const override {
    return {.is_always_stable = true,
            .compresses_itself = true,
            .keeps_state = true,
            .can_save_state = false,
            .library_bytes = 40 * mib};
  }
  [[nodiscard]] const record_order& order() const override { return order_.records(); }
  [[nodiscard]] std::vector<setting> identity() const override { return order_.identity(); }
  [[nodiscard]] std::unique_ptr<record_writer> writer() const override {
    return std::make_unique<parquet_writer>(*job_, threads_);
  }
  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t /*header_lines*/) const override {
    return "row " + std::to_string(index + 1);
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override {
    const input_file& input = bytes.origin();
    if (!input.stamp || bytes.is_decoded)
      throw usage_error("Parquet is read from its end, so " + input.name() +
                            " must be a regular file that is not compressed as a whole",
                        {{"format"}});
    // Regular files are first opened one after another.
    if (!job_->session) begin_session(how.limits);
    auto rows = std::make_unique<parquet_reader>(*job_, input, how);
    if (!job_->encoder) settle(std::move(rows->schema), input, how.limits);
    else if (how.is_first_look) require_same_schema(rows->schema, input);
    if (how.is_first_look && has_ordered_dictionary(job_->schema)) rows->note_dictionaries();
    return rows;
  }

private:
  void begin_session(const read_limits& limits) {
    job_->memory_bytes = limits.library_buffer_bytes;
    job_->session.reset(job_->calls.begin(job_->memory_bytes / 8 * 7));
    if (!job_->session) throw std::bad_alloc();
    job_->orders.emplace(job_->memory_bytes / 32);
    threads_ = std::max(limits.threads, 2U) - 1;
  }

  void settle(arrow_rows::field schema, const input_file& input, const read_limits& limits) {
    job_->schema = std::move(schema);
    first_name_ = input.name();
    std::vector<arrow_rows::column_key> keys;
    if (!given_.is_unused) keys = arrow_rows::parse_keys(job_->schema, given_.keys);
    const std::vector<std::string> formats = date_format_of_each(options_of(given_.keys), cells_);
    for (std::size_t i = 0; i < keys.size(); ++i) {
      keys[i].descending = keys[i].descending != given_.reverse;
      keys[i].decimal_mark = cells_.decimal.value_or('.');
      if (i < formats.size()) keys[i].dates = date_format(formats[i]);
      // Other programs know only the order of a column's own type.
      if (keys[i].type == cell_type::text && job_->sorted_columns.size() == i)
        job_->sorted_columns.push_back({keys[i].column, keys[i].descending, keys[i].nulls_first});
    }
    job_->encoder.emplace(job_->schema, std::move(keys), limits.max_record_bytes, &order_);
  }

  void require_same_schema(const arrow_rows::field& other, const input_file& input) const {
    const std::vector<arrow_rows::field>& first = job_->schema.children;
    const auto [own, others] =
        std::ranges::mismatch(first, other.children, [](const auto& a, const auto& b) {
          return has_same_type(a, b, true);
        });
    if (own == first.end() && others == other.children.end()) return;
    const std::string difference =
        own == first.end()               ? "has a further column " + quote(others->name)
        : others == other.children.end() ? "lacks the column " + quote(own->name)
        : own->name != others->name
            ? "has the column " + quote(others->name) + " in place of " + quote(own->name)
            : "has the column " + quote(own->name) +
                  " with another type, or another rule for nulls";
    throw usage_error(
        fmt::format("{} has another schema than {}: it {}", input.name(), first_name_, difference));
  }

  order_settings given_;
  cell_settings cells_;
  row_order order_;
  std::unique_ptr<parquet_job> job_ = std::make_unique<parquet_job>();
  unsigned threads_ = 1;
  std::string first_name_;
};

} // namespace

std::unique_ptr<file_format> make_parquet_format(order_settings order, cell_settings cells) {
  if (!cells.nulls.empty()) throw usage_error("Parquet has nulls of its own", {{"null"}});
  return std::make_unique<parquet_format>(std::move(order), std::move(cells));
}

} // namespace squaresort::detail
