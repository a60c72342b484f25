#include "engine/buckets.hpp"

namespace squaresort::detail {

std::uint64_t sort_buckets(sort_context& context, piece_sorter& workers, std::span<column> columns,
                           skew_transpose::settings settings, piece_consumer& consumer,
                           progress_journal* journal) {
  skew_transpose transpose(context.order, workers, columns, std::move(settings));
  std::uint64_t num_buckets = 0;
  while (std::optional<slice_list> slices = transpose.next()) {
    const std::size_t size = total_bytes(*slices);
    workers.stream(std::move(*slices), consumer);
    ++num_buckets;
    if (journal != nullptr && journal->due(size))
      journal->save(context.figures, columns, transpose.done_bytes());
    context.advance(size);
  }
  return num_buckets;
}

void output_writer::prepare(piece& sorted) const {
  if (context_.order.traits.recodes) context_.order.decode(sorted.edit());
}

void output_writer::commit(piece& sorted) {
  std::string_view records = sorted.records;
  if (context_.unique) {
    // Within a piece the keys are distinct already.
    const record_layout& layout = context_.order.traits.layout;
    const std::string_view first = layout.first(records);
    if (!last_record_.empty() && context_.order.same_key(last_record_, first))
      records.remove_prefix(first.size());
    if (!records.empty()) last_record_ = layout.last(records);
  }
  sink_.append(records);
}

} // namespace squaresort::detail
