#pragma once

#include <arrow/api.h>
#include <parquet/metadata.h>
#include <parquet/schema.h>

namespace squaresort::parquet_module {

/// What an output keeps of an input.
struct file_model {
  /// Takes what it still lacks from this file. Throws `refusal` if a column means something else
  /// there, though Arrow gives it the same type.
  void join(const parquet::FileMetaData& footer, const std::shared_ptr<arrow::Schema>& its_schema);

  std::shared_ptr<parquet::schema::GroupNode> columns;
  std::shared_ptr<arrow::Schema> schema;
  std::shared_ptr<const arrow::KeyValueMetadata> metadata;
  std::vector<arrow::Compression::type> codecs; ///< For each leaf, unless it had no row group.
};

/// The type of a column if that is a dictionary whose order does not count, and otherwise null.
const arrow::DictionaryType* unordered_dictionary(const arrow::Field& column);

/// Such columns get indices of 32 bits, since several files may have more values than any one has.
std::shared_ptr<arrow::Schema> with_wide_indices(const arrow::Schema& schema);

/// Casts the columns whose types differ from those of `schema`.
std::shared_ptr<arrow::RecordBatch> batch_of(const std::shared_ptr<arrow::Schema>& schema,
                                             std::int64_t num_rows, arrow::ArrayVector columns);

} // namespace squaresort::parquet_module
