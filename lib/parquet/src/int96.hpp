#pragma once

#include <arrow/type_fwd.h>
#include <parquet/file_reader.h>

namespace squaresort::parquet_module {

// Spark, Hive and Impala write timestamps of 96 bits, which Arrow reads into 64. In nanoseconds the
// years beyond 1677 to 2262 would wrap, and in microseconds the last digits would go.

/// Microseconds, unless a timestamp of the file needs nanoseconds.
arrow::TimeUnit::type choose_int96_unit(parquet::ParquetFileReader& file);

/// Throws `refusal` if one in this row group would be changed.
void require_int96_unit(parquet::ParquetFileReader& file, int group, arrow::TimeUnit::type unit);

} // namespace squaresort::parquet_module
