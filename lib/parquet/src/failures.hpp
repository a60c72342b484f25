#pragma once

#include "counted_pool.hpp"
#include "formats/parquet/module_interface.hpp"

#include <arrow/result.h>

#include <stdexcept>

namespace squaresort::parquet_module {

/// A sound file that cannot be sorted. The message follows its name.
struct refusal : std::runtime_error {
  using runtime_error::runtime_error;
};

/// Runs `step`, and turns what it throws into a fault.
template <class Step> bool attempt(const counted_pool& pool, fault* found, Step step) noexcept {
  const std::uint64_t refusals_before = pool.num_refusals;
  try {
    step();
    return true;
  } catch (const std::exception& thrown) {
    found->cause = dynamic_cast<const refusal*>(&thrown) != nullptr ? fault::refused
                   : pool.num_refusals > refusals_before            ? fault::lacks_memory
                                                                    : fault::failed;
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

} // namespace squaresort::parquet_module
