#include <squaresort/engine/buckets.hpp>

namespace squaresort::detail {

std::uint64_t sort_buckets(job& owner, piece_sorter& workers, std::span<column> columns,
                           skew_transpose::settings settings, piece_consumer& consumer,
                           journal* log) {
  skew_transpose transpose(owner.format, workers, columns, std::move(settings));
  std::uint64_t num_buckets = 0;
  while (std::optional<slice_list> slices = transpose.next()) {
    const std::size_t size = total_bytes(*slices);
    workers.stream(std::move(*slices), consumer);
    ++num_buckets;
    if (log != nullptr && log->due(size)) log->save(owner.figures, columns, transpose.done_bytes());
    owner.advance(size);
  }
  return num_buckets;
}

void output_writer::prepare(piece& sorted) const {
  if (job_.format.traits.recodes) job_.format.decode(sorted.edit());
}

void output_writer::commit(piece& sorted) {
  std::string_view records = sorted.records;
  if (job_.unique) {
    // Within a piece the keys are distinct already.
    const record_layout& layout = job_.format.traits.layout;
    const std::string_view first = layout.first(records);
    if (!last_record_.empty() && job_.format.same_key(last_record_, first))
      records.remove_prefix(first.size());
    if (!records.empty()) last_record_ = layout.last(records);
  }
  sink_.append(records);
}

} // namespace squaresort::detail
