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
    for (std::shared_ptr<arrow::RecordBatch> next;
         status.ok() && batches && (!held || held->length() == 0);) {
      status = batches->ReadNext(&next);
      if (!next) return;
      held = next->column(0);
      if ((rows_left -= held->length()) <= 0) batches.reset(); // With its pages.
    }
  }

  std::unique_ptr<arrow::RecordBatchReader> batches;
  std::int64_t rows_left;
  std::shared_ptr<arrow::Array> held{};
  arrow::Status status{};
};

struct reader {
  reader(session& of, input from) : job(of) {
    parquet::ReaderProperties pages(&job.for_reading);
    pages.enable_buffered_stream();
    pages.set_buffer_size(16 * 1024);
    pages.set_page_checksum_verification(true);
    parquet::ArrowReaderProperties arrays(false);
    arrays.set_pre_buffer(false);
    parquet::arrow::FileReaderBuilder builder;
    check(builder.Open(std::make_shared<core_file>(from, job.for_reading), pages));
    file = checked(builder.memory_pool(&job.for_reading)->properties(arrays)->Build());
    footer = file->parquet_reader()->metadata();
    check(file->GetSchema(&schema));
    const parquet::SchemaDescriptor& columns = *footer->schema();
    leaves.resize(schema->num_fields());
    for (int leaf = 0; leaf < columns.num_columns(); ++leaf)
      leaves.at(columns.group_node()->FieldIndex(*columns.GetColumnRoot(leaf))).push_back(leaf);
    offer_as_model();
  }

  void offer_as_model() const {
    const std::lock_guard lock(job.mutex);
    if (!job.model.schema)
      job.model = {
          std::static_pointer_cast<parquet::schema::GroupNode>(footer->schema()->schema_root()),
          schema,
          footer->key_value_metadata(),
          {}};
    if (!job.model.codecs.empty() || footer->num_row_groups() == 0) return;
    for (int leaf = 0; leaf < footer->num_columns(); ++leaf)
      job.model.codecs.push_back(footer->RowGroup(0)->ColumnChunk(leaf)->compression());
  }

  void begin_group(int group, std::int64_t batch_rows) {
    streams.clear();
    rows_left = footer->RowGroup(group)->num_rows();
    file->set_batch_size(batch_rows);
    for (const std::vector<int>& each : leaves)
      streams.push_back({checked(file->GetRecordBatchReader({group}, each)), rows_left});
  }

  void read(workers threads, ArrowArray* batch) {
    if (rows_left == 0) return streams.clear();
    threads.for_each(threads.self, streams.size(), &streams, [](void* all, std::size_t index) {
      column_stream& own = (*static_cast<std::vector<column_stream>*>(all))[index];
      try {
        own.refill();
      } catch (const std::exception& thrown) {
        own.status = arrow::Status::Invalid(thrown.what());
      }
    });
    std::int64_t num_rows = rows_left;
    for (const column_stream& each : streams) {
      check(each.status);
      num_rows = std::min(num_rows, each.held ? each.held->length() : 0);
    }
    if (num_rows <= 0) throw std::runtime_error("a column has fewer rows than its row group");
    arrow::ArrayVector columns;
    for (column_stream& each : streams) {
      columns.push_back(each.held->Slice(0, num_rows));
      each.held = num_rows < each.held->length() ? each.held->Slice(num_rows) : nullptr;
    }
    rows_left -= num_rows;
    check(arrow::ExportRecordBatch(*arrow::RecordBatch::Make(schema, num_rows, std::move(columns)),
                                   batch));
  }

  session& job;
  std::unique_ptr<parquet::arrow::FileReader> file;
  std::shared_ptr<parquet::FileMetaData> footer;
  std::shared_ptr<arrow::Schema> schema;
  std::vector<std::vector<int>> leaves; ///< Of each column.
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
