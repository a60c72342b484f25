#include "session.hpp"

using namespace squaresort::parquet_module;

extern "C" [[gnu::visibility("default")]] void squaresort_parquet_1(calls* all) {
  all->begin = [](std::size_t memory_bytes) {
    return new (std::nothrow) session(static_cast<std::int64_t>(memory_bytes));
  };
  all->end = [](session* own) { delete own; };
  add_reading_calls(*all);
  add_writing_calls(*all);
}
