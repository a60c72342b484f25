#pragma once

#include "formats/parquet/module_interface.hpp"

#include <arrow/api.h>
#include <parquet/schema.h>

#include <atomic>
#include <mutex>

namespace squaresort::parquet_module {

/// The heap, counted, and refused beyond a limit.
class counted_pool final : public arrow::ProxyMemoryPool {
public:
  explicit counted_pool(std::int64_t most_bytes)
      : ProxyMemoryPool(arrow::system_memory_pool()), most_bytes_(most_bytes) {}

  arrow::Status Allocate(std::int64_t size, std::int64_t alignment, std::uint8_t** out) override {
    return counted(size, [&] { return ProxyMemoryPool::Allocate(size, alignment, out); });
  }
  arrow::Status Reallocate(std::int64_t old_size, std::int64_t new_size, std::int64_t alignment,
                           std::uint8_t** data) override {
    return counted(new_size - old_size, [&] {
      return ProxyMemoryPool::Reallocate(old_size, new_size, alignment, data);
    });
  }
  void Free(std::uint8_t* data, std::int64_t size, std::int64_t alignment) override {
    used_bytes_ -= size;
    ProxyMemoryPool::Free(data, size, alignment);
  }
  [[nodiscard]] std::int64_t bytes_allocated() const override { return used_bytes_; }

  /// libparquet turns a status into a text, so this is how a refusal shows.
  std::atomic<bool> has_refused = false;

private:
  template <class Allocation> arrow::Status counted(std::int64_t more_bytes, Allocation allocate) {
    const bool fits = (used_bytes_ += more_bytes) <= most_bytes_;
    const arrow::Status status = fits ? allocate() : arrow::Status::OutOfMemory("over the budget");
    if (!status.ok()) {
      used_bytes_ -= more_bytes;
      has_refused = true;
    }
    return status;
  }

  std::int64_t most_bytes_;
  std::atomic<std::int64_t> used_bytes_ = 0;
};

/// What an output keeps of an input.
struct file_model {
  std::shared_ptr<parquet::schema::GroupNode> columns;
  std::shared_ptr<arrow::Schema> schema;
  std::shared_ptr<const arrow::KeyValueMetadata> metadata;
  std::vector<arrow::Compression::type> codecs; ///< For each leaf, unless it had no row group.
};

struct session {
  explicit session(std::size_t memory_bytes)
      : for_reading(static_cast<std::int64_t>(memory_bytes)) {}

  counted_pool for_reading;
  counted_pool for_writing{INT64_MAX}; ///< A writer keeps it low by ending its row group.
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
