#pragma once

#include "failures.hpp"
#include "file_model.hpp"

#include <mutex>
#include <optional>

namespace squaresort::parquet_module {

struct session {
  explicit session(std::int64_t memory_bytes)
      : for_reading(memory_bytes, memory_bytes / 4), for_writing(INT64_MAX, memory_bytes / 2) {}

  counted_pool for_reading;
  counted_pool for_writing; ///< A writer keeps it low by ending its row group.
  std::mutex mutex;
  file_model model;
  std::optional<arrow::TimeUnit::type> int96_unit; ///< The first file chooses it.
};

void add_reading_calls(calls& all);
void add_writing_calls(calls& all);

} // namespace squaresort::parquet_module
