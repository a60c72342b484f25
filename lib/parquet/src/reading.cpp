#include "int96.hpp"
#include "session.hpp"

#include <arrow/c/bridge.h>
#include <arrow/io/interfaces.h>
#include <parquet/arrow/reader.h>
#include <parquet/file_reader.h>

namespace squaresort::parquet_module {
namespace {

class core_file final : public arrow::io::RandomAccessFile {
public:
  core_file(input from, arrow::MemoryPool& pool) : from_(from), pool_(pool) {}

  arrow::Result<std::int64_t> ReadAt(std::int64_t position, std::int64_t count,
                                     void* out) override {
    if (position < 0 || count < 0) return arrow::Status::Invalid("an offset is negative");
    count = available(position, count);
    if (!from_.read_at(from_.self, position, static_cast<char*>(out), count))
      return arrow::Status::IOError("a read has failed");
    return count;
  }
  arrow::Result<std::shared_ptr<arrow::Buffer>> ReadAt(std::int64_t position,
                                                       std::int64_t count) override {
    ARROW_ASSIGN_OR_RAISE(std::shared_ptr<arrow::Buffer> bytes,
                          arrow::AllocateBuffer(available(position, count), &pool_));
    ARROW_RETURN_NOT_OK(ReadAt(position, bytes->size(), bytes->mutable_data()));
    return bytes;
  }
  arrow::Result<std::int64_t> GetSize() override { return static_cast<std::int64_t>(from_.size); }
  arrow::Status Close() override { return arrow::Status::OK(); }
  [[nodiscard]] bool closed() const override { return false; }

  // libparquet names the position of each read.
  arrow::Result<std::int64_t> Read(std::int64_t /*count*/, void* /*out*/) override {
    return Seek(0);
  }
  arrow::Result<std::shared_ptr<arrow::Buffer>> Read(std::int64_t /*count*/) override {
    return Seek(0);
  }
  arrow::Status Seek(std::int64_t /*position*/) override {
    return arrow::Status::NotImplemented("a read in sequence");
  }
  [[nodiscard]] arrow::Result<std::int64_t> Tell() const override { return 0; }

private:
  [[nodiscard]] std::int64_t available(std::int64_t position, std::int64_t count) const {
    return std::max<std::int64_t>(std::min(count, static_cast<std::int64_t>(from_.size) - position),
                                  0);
  }

  input from_;
  arrow::MemoryPool& pool_;
};

} // namespace

/// One column of a row group. Each is decoded on its own, so that the job's threads can share them.
struct column_stream {
  void refill() {
    while (batches && (!held || held->length() == 0)) {
      std::shared_ptr<arrow::RecordBatch> next;
      check(batches->ReadNext(&next));
      if (!next) throw std::runtime_error("it has fewer rows than its row group");
      const std::int64_t dropped = std::min(rows_to_skip, next->num_rows());
      rows_to_skip -= dropped;
      held = next->column(0)->Slice(dropped);
      if ((rows_left -= next->num_rows()) <= 0) batches.reset(); // With its pages.
    }
    if (rows_left < 0) throw std::runtime_error("it has more rows than its row group");
  }

  std::unique_ptr<arrow::RecordBatchReader> batches;
  std::int64_t rows_left;
  std::int64_t rows_to_skip;
  std::shared_ptr<arrow::Array> held{};
  std::optional<std::string> failure{};
};

struct reader {
  reader(session& of, input from) : job(of) {
    parquet::ReaderProperties pages(&job.for_reading);
    pages.enable_buffered_stream();
    pages.set_buffer_size(16 * 1024);
    pages.set_page_checksum_verification(true);
    parquet::arrow::FileReaderBuilder builder;
    check(builder.Open(std::make_shared<core_file>(from, job.for_reading), pages));
    footer = builder.raw_reader()->metadata();
    require_all_rows();

    const std::lock_guard lock(job.mutex);
    if (!job.int96_unit) job.int96_unit = choose_int96_unit(*builder.raw_reader());
    parquet::ArrowReaderProperties arrays(false);
    arrays.set_pre_buffer(false);
    arrays.set_coerce_int96_timestamp_unit(*job.int96_unit);
    file = checked(builder.memory_pool(&job.for_reading)->properties(arrays)->Build());
    check(file->GetSchema(&schema));
    job.model.join(*footer, schema);
    schema = with_wide_indices(*schema);
    const parquet::SchemaDescriptor& columns = *footer->schema();
    leaves.resize(schema->num_fields());
    for (int leaf = 0; leaf < columns.num_columns(); ++leaf)
      leaves.at(columns.group_node()->FieldIndex(*columns.GetColumnRoot(leaf))).push_back(leaf);
  }

  /// No checksum covers the footer.
  void require_all_rows() const {
    std::int64_t total = 0;
    for (int each = 0; each < footer->num_row_groups(); ++each)
      total += footer->RowGroup(each)->num_rows();
    if (total != footer->num_rows())
      throw std::runtime_error("its row groups do not add up to its number of rows");
  }

  void begin_group(int index, std::int64_t most_rows) {
    streams.clear();
    group = index;
    require_int96_unit(*file->parquet_reader(), group, *job.int96_unit);
    rows_left = footer->RowGroup(group)->num_rows();
    open_columns(most_rows);
  }

  /// At the rows that are left.
  void open_columns(std::int64_t most_rows) {
    streams.clear();
    file->set_batch_size(batch_rows = most_rows);
    const std::int64_t all_rows = footer->RowGroup(group)->num_rows();
    for (const std::vector<int>& each : leaves)
      streams.push_back(
          {checked(file->GetRecordBatchReader({group}, each)), all_rows, all_rows - rows_left});
  }

  /// A dictionary can stand for far more than its size suggests. Then smaller batches are tried.
  void refill(workers threads) {
    for (;; open_columns(std::max<std::int64_t>(batch_rows / 8, 1))) {
      const std::uint64_t refusals_before = job.for_reading.num_refusals;
      threads.for_each(threads.self, streams.size(), &streams, [](void* all, std::size_t index) {
        column_stream& own = (*static_cast<std::vector<column_stream>*>(all))[index];
        try {
          own.refill();
        } catch (const std::exception& thrown) {
          own.failure = thrown.what();
        }
      });
      const auto failed =
          std::ranges::find_if(streams, [](const auto& each) { return each.failure.has_value(); });
      if (failed == streams.end()) return;
      if (job.for_reading.num_refusals == refusals_before || batch_rows == 1)
        throw std::runtime_error("in the column " +
                                 schema->field(static_cast<int>(failed - streams.begin()))->name() +
                                 ", " + *failed->failure);
    }
  }

  void read(workers threads, ArrowArray* batch) {
    if (rows_left == 0) return streams.clear();
    refill(threads);
    std::int64_t num_rows = rows_left;
    for (const column_stream& each : streams)
      num_rows = std::min(num_rows, each.held ? each.held->length() : 0);
    if (num_rows <= 0) throw std::runtime_error("a column has fewer rows than its row group");
    arrow::ArrayVector columns;
    for (column_stream& each : streams) {
      columns.push_back(each.held->Slice(0, num_rows));
      each.held = num_rows < each.held->length() ? each.held->Slice(num_rows) : nullptr;
    }
    rows_left -= num_rows;
    check(arrow::ExportRecordBatch(*batch_of(schema, num_rows, std::move(columns)), batch));
  }

  session& job;
  std::unique_ptr<parquet::arrow::FileReader> file;
  std::shared_ptr<parquet::FileMetaData> footer;
  std::shared_ptr<arrow::Schema> schema;
  std::vector<std::vector<int>> leaves; ///< Of each column.
  int group = 0;
  std::int64_t batch_rows = 1;
  std::vector<column_stream> streams;
  std::int64_t rows_left = 0;
};

void add_reading_calls(calls& all) {
  all.open = [](session* job, input from, ArrowSchema* schema, fault* found) {
    std::unique_ptr<reader> made;
    const bool is_open = attempt(job->for_reading, found, [&] {
      made = std::make_unique<reader>(*job, from);
      check(arrow::ExportSchema(*made->schema, schema));
    });
    return is_open ? made.release() : nullptr;
  };
  all.close = [](reader* own) { delete own; };
  all.num_groups = [](const reader* own) -> std::size_t { return own->footer->num_row_groups(); };
  all.size_of = [](const reader* own, std::size_t group) {
    const auto found = own->footer->RowGroup(static_cast<int>(group));
    return group_size{static_cast<std::uint64_t>(found->num_rows()),
                      static_cast<std::uint64_t>(found->total_byte_size())};
  };
  all.begin_group = [](reader* own, std::size_t group, std::size_t batch_rows, fault* found) {
    return attempt(own->job.for_reading, found, [&] {
      own->begin_group(static_cast<int>(group), static_cast<std::int64_t>(batch_rows));
    });
  };
  all.read = [](reader* own, workers threads, ArrowArray* batch, fault* found) {
    return attempt(own->job.for_reading, found, [&] { own->read(threads, batch); });
  };
}

} // namespace squaresort::parquet_module
