#include "engine/square/bucket_bounds.hpp"

#include "engine/input/loader.hpp"
#include "io/scratch/scratch_reader.hpp"
#include "records/fixed/number_type.hpp"

#include <squaresort/detail/kernels/merge_sort.hpp>

#include <numeric>

namespace squaresort::detail {
namespace {

/// A slice has about one record for each bucket, so no CPU could foresee where to stop. Copying
/// four and counting them needs no branch.
template <class U> char* move_up_to(std::span<located_slice> slices, U most, char* out) {
  for (std::size_t i = 0; i < slices.size(); ++i) {
    // All slices start on pages and advance together, so they drive each other out of the cache.
    __builtin_prefetch(slices[std::min(i + 12, slices.size() - 1)].records.data() + 3 * sizeof(U));
    __builtin_prefetch(slices[std::min(i + 12, slices.size() - 1)].records.data());
    located_slice& slice = slices[i];
    constexpr std::size_t step = 4 * sizeof(U);
    std::size_t length = step;
    while (length == step && slice.records.size() >= step) {
      length = 0;
      for (std::size_t at = 0; at < step; at += sizeof(U))
        length += sizeof(U) * static_cast<std::size_t>(load<U>(&slice.records[at]) <= most);
      std::memcpy(out, slice.take(length).records.data(), step);
      out += length;
    }
    while (length == step && !slice.records.empty() && load<U>(slice.records.data()) <= most)
      out += slice.take(sizeof(U)).records.copy(out, sizeof(U));
  }
  return out;
}

} // namespace

bucket_bounds::bucket_bounds(sort_context& context, const square_plan& square, const matrix& input)
    : order_(context.order), input_(input), pivot_order_(input.pivots.size()) {
  std::vector<std::size_t> drawn(pivot_order_.size());
  std::vector<std::size_t> spare(drawn.size());
  std::iota(drawn.begin(), drawn.end(), 0);
  auto less = [&](std::size_t a, std::size_t b) {
    return order_.less(input.pivots.record(a), input.pivots.record(b));
  };
  merge_sort(drawn.data(), drawn.size(), pivot_order_.data(), spare.data(), less);
  if (square.sample_stride_bytes != 0) return;

  const std::size_t affordable =
      square.table_bytes / sizeof(std::uint64_t) / input.column_starts.size();
  choose_edges({0, num_buckets()}, std::min<std::uint64_t>(affordable, 8 * square.num_strips));
  find_cuts(context, square.inner);
}

void bucket_bounds::choose_edges(interval buckets, std::size_t count) {
  if (count < 2 || buckets.size() == 1) return edges_.push_back(buckets.last - 1);
  for (const interval half : buckets.halves()) choose_edges(half, count / 2);
}

void bucket_bounds::find_cuts(sort_context& context, const sort_plan& plan) {
  const std::vector<std::uint64_t>& starts = input_.column_starts;
  cuts_.resize((starts.size() - 1) * edges_.size());
  scratch_source records(input_.records, {{0, input_.records.size()}}, plan.ring_bytes);
  located_slice rest{};
  std::size_t column = 0;
  loader(records, order_.traits.layout)
      .for_each_segment({plan.column_bytes()}, [&](std::span<char> load) {
        for (rest.records = view(load); !rest.records.empty();) {
          const located_slice slice =
              rest.take(std::min(rest.records.size(), starts[column + 1] - rest.position));
          for (std::size_t edge = 0; edge < edges_.size(); ++edge)
            cuts_[column * edges_.size() + edge] += cut(slice, edges_[edge]);
          if (rest.position == starts[column + 1]) ++column;
        }
        context.advance(load.size());
      });
}

std::size_t bucket_bounds::cut(const located_slice& slice, std::size_t bucket) const {
  if (bucket == pivot_order_.size()) return slice.records.size();
  const std::uint64_t position = input_.pivots.position(pivot_order_[bucket]);
  if (position >= slice.position && position - slice.position < slice.records.size())
    return position - slice.position;
  return cut_before(order_, slice.records, input_.pivots.record(pivot_order_[bucket]),
                    slice.position < position);
}

char* bucket_bounds::move_within(std::span<located_slice> slices, std::size_t bucket,
                                 char* out) const {
  const auto move_each = [&](std::span<located_slice> some) {
    for (located_slice& slice : some) {
      while (!slice.records.empty()) {
        const std::string_view record = order_.traits.layout.first(slice.records);
        if (!within(record, slice.position, bucket)) break;
        out += slice.take(record.size()).records.copy(out, record.size());
      }
    }
    return out;
  };
  if (!order_.traits.unsigned_integers) return move_each(slices);

  // Records that equal the pivot belong to the bucket if they lie before it.
  const std::size_t pivot = pivot_order_[bucket];
  const auto own = std::ranges::partition_point(slices, [&](const located_slice& slice) {
    return slice.position + slice.records.size() <= input_.pivots.position(pivot);
  });
  const auto after = own == slices.end() ? own : own + 1;
  return with_unsigned(order_.traits.layout.fixed_bytes, [&]<class U>(U) {
    const auto key = load<U>(input_.pivots.record(pivot).data());
    out = move_up_to({slices.begin(), own}, key, out);
    move_each({own, after});
    return key == 0 ? out : move_up_to({after, slices.end()}, static_cast<U>(key - 1), out);
  });
}

std::uint64_t bucket_bounds::reach(std::size_t column, std::size_t bucket) const {
  if (!edges_.empty()) {
    const auto edge =
        static_cast<std::size_t>(std::ranges::lower_bound(edges_, bucket) - edges_.begin());
    return input_.column_starts[column] + cuts_[column * edges_.size() + edge];
  }
  // The first sample that is past the bucket.
  interval unknown{input_.first_samples[column], input_.first_samples[column + 1]};
  std::uint64_t end = input_.column_starts[column + 1];
  while (unknown.size() > 0) {
    const std::size_t middle = unknown.first + unknown.size() / 2;
    if (within(input_.samples.record(middle), input_.samples.position(middle), bucket)) {
      unknown.first = middle + 1;
    } else {
      unknown.last = middle;
      end = input_.samples.position(middle);
    }
  }
  return end;
}

} // namespace squaresort::detail
