#include "engine/plan/forecast.hpp"

#include "engine/plan/tiers.hpp"
#include "io/scratch/scratch_stream.hpp"
#include "records/packing/frames.hpp"

#include <algorithm>
#include <cmath>

namespace squaresort::detail {
namespace {

/// Follows the rule of tiers on sizes alone.
class fitted_model {
public:
  explicit fitted_model(const sort_plan& plan) : plan_(plan) {}

  forecast run(std::uint64_t input_bytes) {
    const std::uint64_t record_bytes = likely_record_bytes(plan_);
    const std::uint64_t limit = plan_.request.limit.value_or(UINT64_MAX);
    result_.output_bytes = limit < input_bytes / record_bytes ? limit * record_bytes : input_bytes;
    result_.bytes_moved = input_bytes + result_.output_bytes;
    result_.parts_at_once = parts_at_once(plan_, {}, plan_.data_bytes);
    if (plan_.fits_in_memory(input_bytes) || input_bytes == 0 ||
        (plan_.selects() && result_.output_bytes <= plan_.most_selected_bytes()))
      return result_;
    result_.column_bytes = plan_.column_bytes() / plan_.columns_per_load();
    result_.columns = divide_up(input_bytes, result_.column_bytes);
    const std::uint64_t last_bytes = input_bytes - (result_.columns - 1) * result_.column_bytes;
    build_tiers(result_.columns);
    columns_.back() = weight(1, last_bytes);
    while (const auto group = next_reduction(columns_, plan_.fan_in, plan_.data_bytes))
      combine(fitting_front(columns_, *group, plan_.data_bytes));

    while (plan_.request.ends_in_one_column() && columns_.size() > 1)
      combine(fitting_front(columns_, {0, columns_.size()}, plan_.data_bytes));

    const std::size_t count = columns_.size();
    const column_weight all = weight(count, input_bytes);
    const std::uint64_t kept =
        result_.columns == count && keeps_last_column(plan_, all, last_bytes) ? last_bytes : 0;
    result_.parts_at_once = parts_at_once(plan_, all, plan_.data_bytes - kept);
    const std::uint64_t bucket_bytes =
        plan_transpose((plan_.data_bytes - kept) / result_.parts_at_once, all).bucket_bytes;
    result_.levels = std::ranges::max(depths_) + 1;
    result_.buckets = divide_up(input_bytes, bucket_bytes);
    result_.slice_bytes = bucket_bytes / count;
    result_.scratch_bytes = peak_scratch_bytes(input_bytes);
    result_.bytes_moved += level_bytes(count, input_bytes - kept, result_.parts_at_once);
    return result_;
  }

private:
  /// The one formula for scratch: the columns, and what is held twice while a group is combined.
  [[nodiscard]] std::uint64_t peak_scratch_bytes(std::uint64_t input_bytes) const {
    const std::uint64_t largest_group =
        result_.levels > 1 ? std::ranges::max(columns_, {}, &column_weight::raw_bytes).raw_bytes
                           : 0;
    // Space is taken a row ahead of the writes and freed a step behind the reads, and each stream
    // ends in a partial page.
    const auto in_flight = [](std::uint64_t stream_bytes) {
      return 2 * stream_bytes / rows_per_stream;
    };
    const std::uint64_t columns =
        stored_bytes(input_bytes) + in_flight(result_.column_bytes) + 2 * plan_.fan_in * page_bytes;
    if (!plan_.request.resumable) return columns + in_flight(largest_group);
    // A checkpoint keeps the whole group, and does not use the end of a stream's last row again.
    const std::uint64_t streams = columns + largest_group;
    return streams + streams / rows_per_stream + plan_.manifest_room();
  }

  [[nodiscard]] column_weight weight(std::size_t count, std::uint64_t raw_bytes) const {
    const std::size_t sample = likely_record_bytes(plan_);
    const std::size_t frame = round_down(plan_.frame_bytes, sample) + sample;
    return {count,
            count * (frame - sample),
            count * sample,
            sample,
            raw_bytes / frame * (sample + sizeof(frame_header)),
            raw_bytes};
  }

  [[nodiscard]] std::uint64_t stored_bytes(std::uint64_t raw_bytes) const {
    return with_checksums(raw_bytes + raw_bytes / plan_.frame_bytes * sizeof(frame_header));
  }

  /// Writing `count` columns, and reading them by slices, each of which wastes about a page.
  [[nodiscard]] std::uint64_t level_bytes(std::size_t count, std::uint64_t raw_bytes,
                                          std::size_t at_once = 1) const {
    const transpose_plan transpose =
        plan_transpose(plan_.data_bytes / at_once, weight(count, raw_bytes));
    const std::uint64_t reads = std::min(divide_up(raw_bytes, transpose.bucket_bytes) * count,
                                         raw_bytes / plan_.frame_bytes);
    return 2 * stored_bytes(raw_bytes) + (reads + 2 * count) * page_bytes;
  }

  void build_tiers(std::uint64_t count) {
    const std::size_t width = plan_.group_size();
    std::uint64_t size = result_.column_bytes;
    for (unsigned depth = 0; count > 0; ++depth, size *= width) {
      const std::uint64_t groups = groups_passed_on(count, plan_.fan_in, width);
      columns_.insert(columns_.begin(), count - groups * width, weight(1, size));
      depths_.insert(depths_.begin(), count - groups * width, depth);
      if (groups > 0) result_.bytes_moved += groups * level_bytes(width, size * width);
      count = groups;
    }
  }

  void combine(column_range group) {
    const auto first = static_cast<std::ptrdiff_t>(group.first);
    const auto last = first + static_cast<std::ptrdiff_t>(group.count);
    const std::uint64_t size =
        sum_of(std::span(columns_).subspan(group.first, group.count)).raw_bytes;
    columns_[group.first] = weight(1, size);
    depths_[group.first] = *std::max_element(depths_.begin() + first, depths_.begin() + last) + 1;
    columns_.erase(columns_.begin() + first + 1, columns_.begin() + last);
    depths_.erase(depths_.begin() + first + 1, depths_.begin() + last);
    result_.bytes_moved += level_bytes(group.count, size);
  }

  const sort_plan& plan_;
  forecast result_;
  std::vector<column_weight> columns_;
  std::vector<unsigned> depths_;
};

} // namespace

forecast fitted_forecast(const sort_plan& plan, std::uint64_t input_bytes) {
  return fitted_model(plan).run(input_bytes);
}

} // namespace squaresort::detail
