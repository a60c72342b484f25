#include "host/heap_chunk.hpp"

#include "engine/plan/context.hpp"
#include "support/invariant.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail {

heap_bytes::heap_bytes(std::size_t size, std::size_t alignment) {
  if (size == 0) return;
  std::size_t room = size + alignment;
  owner_.reset(new char[room]);
  void* start = owner_.get();
  bytes_ = {static_cast<char*>(std::align(alignment, size, start, room)), size};
}

std::size_t least_budget(const record_order& order, const options& settings) {
  const std::size_t record_bytes = order.traits.layout.fixed_bytes;
  const options least{.memory = settings.memory != 0 ? settings.memory
                                                     : std::max(16 * mib, 16 * record_bytes),
                      .threads = settings.threads,
                      .block_size = settings.block_size};
  make_plan(make_request(least, order.traits.layout, 0, 0));
  return least.memory;
}

heap_bytes sort_chunk(const record_order& order, std::span<char> records, const options& settings) {
  heap_bytes sorted(records.size());
  if (!records.empty()) {
    const heap_bytes workspace((heap_copies - 2) * records.size() + 64);
    const std::string_view chunk = view(records);
    order.encode(records);
    const bool fits = order.sort({&chunk, 1}, false, sorted.span().data(), workspace.span());
    invariant(fits, "four times their size is room to sort any records");
    order.decode(sorted.span());
  }
  if (settings.progress) settings.progress({"columns", records.size(), records.size()});
  if (settings.stop_token.stop_requested()) throw cancelled();
  return sorted;
}

} // namespace squaresort::detail
