#pragma once

#include <squaresort/detail/arrow_abi.hpp>
#include <squaresort/detail/core_streams.hpp>
#include <squaresort/detail/settings.hpp>

#include <string>
#include <vector>

namespace squaresort {

/// Sorts the rows of an Arrow stream, stably, by keys of the form
/// COLUMN[:TYPE][:desc][:nullsfirst]. It needs no Arrow library, and never uses STXXL. See
/// docs/reference/arrow.md.
///
/// It reads all of `input` on the calling thread, and releases it, also if it throws. `output`,
/// which may be the same struct, then has the same schema, and sorts its batches as they are asked
/// for. The caller releases it. It is for one thread at a time, on which `settings.progress` then
/// runs, and its batches may outlive it. The report tells of the work up to the first batch.
///
/// Throws `usage_error`, `io_error` or `cancelled`, and then makes no output.
SQUARESORT_BY_STANDARD inline report sort_arrow(ArrowArrayStream* input,
                                                const std::vector<std::string>& keys,
                                                ArrowArrayStream* output,
                                                const options& settings = {}) {
  std::vector<detail::core::list<const char>> texts;
  const detail::exported_options* exported = nullptr;
  try {
    texts.reserve(keys.size());
    for (const std::string& key : keys) texts.push_back({key.data(), key.size()});
    exported = new detail::exported_options(settings);
  } catch (...) {
    if (input != nullptr && input->release != nullptr) input->release(input);
    throw;
  }
  const auto release = [](const detail::core::settings* given) {
    delete static_cast<const detail::exported_options*>(given);
  };
  report result;
  detail::throw_if(detail::core::sort_arrow(input, {texts.data(), texts.size()}, output, exported,
                                            release, detail::into(result)));
  return result;
}

} // namespace squaresort
