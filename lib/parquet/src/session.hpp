#pragma once

#include "counted_pool.hpp"
#include "formats/parquet/module_interface.hpp"

#include <arrow/api.h>
#include <parquet/schema.h>

#include <mutex>

namespace squaresort::parquet_module {

/// What an output keeps of an input.
struct file_model {
  std::shared_ptr<parquet::schema::GroupNode> columns;
  std::shared_ptr<arrow::Schema> schema;
  std::shared_ptr<const arrow::KeyValueMetadata> metadata;
  std::vector<arrow::Compression::type> codecs; ///< For each leaf, unless it had no row group.
};

struct session {
  explicit session(std::int64_t memory_bytes)
      : for_reading(memory_bytes, memory_bytes / 4), for_writing(INT64_MAX, memory_bytes / 2) {}

  counted_pool for_reading;
  counted_pool for_writing; ///< A writer keeps it low by ending its row group.
  std::mutex mutex;
  file_model model;
};

/// Runs `step`, and turns what it throws into a fault.
template <class Step> bool attempt(const counted_pool& pool, fault* found, Step step) noexcept {
  try {
    step();
    return true;
  } catch (const std::exception& thrown) {
    found->lacks_memory = pool.has_refused;
    std::string_view(thrown.what()).copy(found->message.data(), found->message.size() - 1);
    return false;
  }
}

inline void check(const arrow::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.message());
}

template <class T> T checked(arrow::Result<T> result) {
  check(result.status());
  return result.MoveValueUnsafe();
}

void add_reading_calls(calls& all);
void add_writing_calls(calls& all);

} // namespace squaresort::parquet_module
