#include "session.hpp"

#include <arrow/c/bridge.h>
#include <arrow/compute/api_vector.h>
#include <arrow/io/interfaces.h>
#include <arrow/ipc/writer.h>
#include <arrow/util/base64.h>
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

/// Notices if a file gets more values than the indices that its schema states can count.
class index_census {
public:
  explicit index_census(const arrow::Schema& stated)
      : stated_(stated), values_(stated.num_fields()) {}

  void note(const arrow::RecordBatch& batch) {
    for (int i = 0; i < stated_.num_fields() && !has_overflowed; ++i) {
      const arrow::DictionaryType* const type = unordered_dictionary(*stated_.field(i));
      if (type == nullptr || type->bit_width() >= 32) continue;
      const std::shared_ptr<arrow::Array> own =
          std::static_pointer_cast<arrow::DictionaryArray>(batch.column(i))->dictionary();
      const arrow::ArrayVector both{own, values_[i] ? values_[i] : own};
      values_[i] = checked(arrow::compute::Unique(std::make_shared<arrow::ChunkedArray>(both)));
      has_overflowed = values_[i]->length() > std::int64_t{1} << (type->bit_width() - 1);
    }
  }

  bool has_overflowed = false;

private:
  const arrow::Schema& stated_;
  arrow::ArrayVector values_; ///< For each column.
};

namespace {

/// Each batch has dictionaries of its own, at which libparquet would give up its own. So it gets
/// the values, unless their order counts.
std::shared_ptr<arrow::Schema> with_plain_values(const arrow::Schema& schema) {
  arrow::FieldVector fields = schema.fields();
  for (std::shared_ptr<arrow::Field>& each : fields) {
    if (const arrow::DictionaryType* const dictionary = unordered_dictionary(*each))
      each = each->WithType(dictionary->value_type());
  }
  return arrow::schema(std::move(fields));
}

bool has_ordered_dictionary(const arrow::Field& field) {
  const auto* const type = dynamic_cast<const arrow::DictionaryType*>(field.type().get());
  return (type != nullptr && type->ordered()) ||
         std::ranges::any_of(field.type()->fields(),
                             [](const auto& child) { return has_ordered_dictionary(*child); });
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
  // Only its dictionary holds the order of such a column's values.
  for (int leaf = 0; leaf < leaves.num_columns(); ++leaf) {
    const int column = job.model.columns->FieldIndex(*leaves.GetColumnRoot(leaf));
    if (has_ordered_dictionary(*job.model.schema->field(column)))
      builder.enable_dictionary(leaves.Column(leaf)->path());
  }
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
        given_schema(with_wide_indices(*job.model.schema)),
        schema(with_plain_values(*job.model.schema)), census(*job.model.schema),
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
        checked(arrow::ImportRecordBatch(rows, given_schema));
    census.note(*batch);
    if (job.for_writing.bytes_allocated() > group_bytes) check(file->NewBufferedRowGroup());
    check(file->WriteRecordBatch(*batch_of(schema, batch->num_rows(), batch->columns())));
  }

  void finish() {
    if (census.has_overflowed) {
      const std::shared_ptr<arrow::Buffer> wider =
          checked(arrow::ipc::SerializeSchema(*given_schema));
      check(file->AddKeyValueMetadata(arrow::key_value_metadata(
          {"ARROW:schema"}, {arrow::util::base64_encode(std::string_view(*wider))})));
    }
    check(file->Close());
  }

  session& job;
  std::shared_ptr<core_output> sink;
  std::shared_ptr<arrow::Schema> given_schema;
  std::shared_ptr<arrow::Schema> schema;
  index_census census;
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
    return attempt(own->job.for_writing, found, [&] { own->finish(); });
  };
  all.destroy = [](writer* own) { delete own; };
}

} // namespace squaresort::parquet_module
