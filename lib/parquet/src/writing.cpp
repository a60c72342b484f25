#include "session.hpp"

#include <arrow/c/bridge.h>
#include <arrow/compute/cast.h>
#include <arrow/io/interfaces.h>
#include <arrow/util/thread_pool.h>
#include <parquet/arrow/writer.h>
#include <parquet/file_writer.h>

#include <span>

namespace squaresort::parquet_module {

class core_output final : public arrow::io::OutputStream {
public:
  explicit core_output(output to) : to_(to) {}

  arrow::Status Write(const void* bytes, std::int64_t count) override {
    position_ += count;
    return !is_open || to_.write(to_.self, static_cast<const char*>(bytes), count)
               ? arrow::Status::OK()
               : arrow::Status::IOError("a write has failed");
  }
  [[nodiscard]] arrow::Result<std::int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  [[nodiscard]] bool closed() const override { return false; }

  bool is_open = true;

private:
  output to_;
  std::int64_t position_ = 0;
};

namespace {

/// Each batch has dictionaries of its own, at which libparquet would give up its own. So it gets
/// the values, unless their order counts.
std::shared_ptr<arrow::Schema> with_plain_values(const arrow::Schema& schema) {
  arrow::FieldVector fields = schema.fields();
  for (std::shared_ptr<arrow::Field>& each : fields) {
    const auto* const dictionary = dynamic_cast<const arrow::DictionaryType*>(each->type().get());
    if (dictionary != nullptr && !dictionary->ordered())
      each = each->WithType(dictionary->value_type());
  }
  return arrow::schema(std::move(fields));
}

std::shared_ptr<parquet::WriterProperties>
properties_of(session& job, std::span<const sorted_column> order, std::size_t group_bytes) {
  parquet::SchemaDescriptor leaves;
  leaves.Init(job.model.columns);
  parquet::WriterProperties::Builder builder;
  builder.memory_pool(&job.for_writing)
      ->version(parquet::ParquetVersion::PARQUET_2_6)
      ->enable_page_checksum()
      ->dictionary_pagesize_limit(256 << 10) // Its hash table takes many times that.
      ->data_pagesize(256 << 10);
  for (std::size_t leaf = 0; leaf < job.model.codecs.size(); ++leaf)
    builder.compression(leaves.Column(static_cast<int>(leaf))->path(), job.model.codecs[leaf]);
  // With very many columns, their dictionaries would leave no room for rows, and the footer would
  // grow with the number of row groups.
  if (const std::size_t each = group_bytes / std::max(leaves.num_columns(), 1); each < 256 << 10)
    builder.disable_dictionary()->disable_write_page_index()->data_pagesize(
        static_cast<std::int64_t>(each / 8));
  std::vector<parquet::SortingColumn> keys;
  for (const sorted_column& each : order)
    keys.push_back({leaves.ColumnIndex(*job.model.columns->field(static_cast<int>(each.column))),
                    each.descending, each.nulls_first});
  return builder.set_sorting_columns(std::move(keys))->build();
}

} // namespace

struct writer {
  writer(session& of, output to, std::span<const sorted_column> order, std::size_t most_bytes,
         unsigned num_threads)
      : job(of), sink(std::make_shared<core_output>(to)),
        schema(with_plain_values(*job.model.schema)),
        threads(checked(arrow::internal::ThreadPool::Make(static_cast<int>(num_threads)))),
        group_bytes(static_cast<std::int64_t>(most_bytes)) {
    job.for_reading.ReleaseUnused();
    parquet::ArrowWriterProperties::Builder arrays;
    arrays.set_use_threads(num_threads > 1)->set_executor(threads.get());
    // The input's own columns and metadata, and not what Arrow would make of them.
    check(parquet::arrow::FileWriter::Make(
        &job.for_writing,
        parquet::ParquetFileWriter::Open(sink, job.model.columns,
                                         properties_of(job, order, most_bytes), job.model.metadata),
        schema, arrays.build(), &file));
  }
  writer(const writer&) = delete;
  writer& operator=(const writer&) = delete;
  ~writer() { sink->is_open = false; } // An unfinished file gets no footer.

  void write(ArrowArray* rows) {
    const std::shared_ptr<arrow::RecordBatch> batch =
        checked(arrow::ImportRecordBatch(rows, job.model.schema));
    arrow::ArrayVector columns = batch->columns();
    for (int i = 0; i < schema->num_fields(); ++i) {
      if (columns[i]->type_id() != schema->field(i)->type()->id())
        columns[i] = checked(arrow::compute::Cast(*columns[i], schema->field(i)->type()));
    }
    if (job.for_writing.bytes_allocated() > group_bytes) check(file->NewBufferedRowGroup());
    check(file->WriteRecordBatch(
        *arrow::RecordBatch::Make(schema, batch->num_rows(), std::move(columns))));
  }

  session& job;
  std::shared_ptr<core_output> sink;
  std::shared_ptr<arrow::Schema> schema;
  std::shared_ptr<arrow::internal::ThreadPool> threads;
  std::int64_t group_bytes;
  std::unique_ptr<parquet::arrow::FileWriter> file;
};

void add_writing_calls(calls& all) {
  all.create = [](session* job, output to, const sorted_column* order, std::size_t num_keys,
                  std::size_t group_bytes, unsigned threads, fault* found) {
    writer* made = nullptr;
    attempt(job->for_writing, found,
            [&] { made = new writer(*job, to, {order, num_keys}, group_bytes, threads); });
    return made;
  };
  all.write = [](writer* own, ArrowArray* batch, fault* found) {
    return attempt(own->job.for_writing, found, [&] { own->write(batch); });
  };
  all.finish = [](writer* own, fault* found) {
    return attempt(own->job.for_writing, found, [&] { check(own->file->Close()); });
  };
  all.destroy = [](writer* own) { delete own; };
}

} // namespace squaresort::parquet_module
