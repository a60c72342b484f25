#pragma once

#include "formats/arrow/dictionary_orders.hpp"
#include "formats/arrow/row_encoder.hpp"
#include "formats/parquet/module_interface.hpp"

#include <exception>
#include <memory>
#include <mutex>

namespace squaresort::detail {

/// Loads the module, once. Throws `usage_error` that says how to get it.
const parquet_module::calls& parquet_calls();

/// What the readers and writers of one job share.
struct parquet_job {
  const parquet_module::calls& calls = parquet_calls();
  std::unique_ptr<parquet_module::session, void (*)(parquet_module::session*)> session{nullptr,
                                                                                       calls.end};
  std::size_t memory_bytes = 0; ///< For Arrow's buffers.

  // The first file settles these.
  arrow_rows::field schema;
  std::vector<parquet_module::sorted_column> sorted_columns;
  std::optional<arrow_rows::row_encoder> encoder;

  std::mutex mutex;
  std::optional<arrow_rows::dictionary_orders> orders; ///< Noted under the lock.
};

/// Keeps what a callback has thrown, which must not pass through the module. Thread-safe.
class kept_failure {
public:
  template <class Step> bool attempt(Step step) noexcept {
    try {
      step();
      return true;
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!thrown_) thrown_ = std::current_exception();
      return false;
    }
  }
  void rethrow() const {
    if (thrown_) std::rethrow_exception(thrown_);
  }

private:
  std::mutex mutex_;
  std::exception_ptr thrown_;
};

} // namespace squaresort::detail
