#include "job/setup/packed_share.hpp"

#include "records/packing/frames.hpp"
#include "support/buffer.hpp"

namespace squaresort::detail {

double packed_share(input_set& inputs) {
  constexpr std::size_t num_samples = 8;
  const record_order& order = inputs.format().order();
  const record_layout& layout = order.traits.layout;
  const std::size_t sample_bytes = std::max(128 * kib, 2 * layout.fixed_bytes);
  const buffer loaded(sample_bytes);
  const buffer sorted(sample_bytes);
  const buffer workspace(4 * sample_bytes);
  std::uint64_t raw_bytes = 1;
  std::uint64_t stored_bytes = 1;
  for (std::size_t sample = 0; sample < num_samples; ++sample) {
    const std::size_t index = rank_of(sample, num_samples, inputs.entries().size());
    const std::uint64_t offset =
        round_down(rank_of(sample, num_samples, inputs.entries()[index].record_bytes.value_or(0)),
                   std::max<std::size_t>(layout.fixed_bytes, 1));
    const std::unique_ptr<record_reader> reader = inputs.open(index, {});
    reader->skip(offset, {}, {});
    std::string_view records = view(loaded.span().first(reader->read(loaded.span(), {})));
    records = records.substr(0, layout.whole_bytes(records));
    if (order.traits.recodes) order.encode(loaded.span().first(records.size()));
    while (!records.empty() && !order.sort({&records, 1}, false, sorted.data(), workspace.span()))
      records = records.substr(0, layout.whole_bytes(records.substr(0, records.size() / 2)));
    std::vector<frame> frames;
    make_frames(order, {sorted.data(), records.size()},
                {sample_bytes, price_of_room, loaded.span(), workspace.span()}, frames);
    raw_bytes += records.size();
    for (const frame& each : frames) stored_bytes += each.sample.size() + each.stored.size();
  }
  return static_cast<double>(stored_bytes) / static_cast<double>(raw_bytes);
}

} // namespace squaresort::detail
