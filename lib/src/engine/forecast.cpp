#include "engine/forecast.hpp"

#include "engine/frames.hpp"
#include "engine/square_plan.hpp"

#include <algorithm>
#include <cmath>

namespace squaresort::detail {
namespace {

/// Lines are taken to be this long.
constexpr std::size_t typical_line_bytes = 100;

std::size_t record_bytes(const sort_plan& plan) {
  return plan.request.record_bytes != 0 ? plan.request.record_bytes : typical_line_bytes;
}

/// Follows the steps of `column_set` on sizes alone.
class fitted_model {
public:
  explicit fitted_model(const sort_plan& plan) : plan_(plan) {}

  forecast run(std::uint64_t input_bytes) {
    result_.bytes_moved = 2 * input_bytes;
    if (input_bytes <= plan_.in_memory_bytes()) return result_;
    result_.column_bytes = plan_.column_bytes();
    result_.columns = divide_up(input_bytes, result_.column_bytes);
    const std::uint64_t last_bytes = input_bytes - (result_.columns - 1) * result_.column_bytes;

    build_tiers(result_.columns);
    column_bytes_.back() = last_bytes;
    while (column_bytes_.size() > plan_.fan_in)
      combine(cheapest_group(column_bytes_, plan_.fan_in));

    const std::size_t count = column_bytes_.size();
    const std::uint64_t kept =
        result_.columns == count && keeps_last_column(plan_, weight(count, input_bytes), last_bytes)
            ? last_bytes
            : 0;
    const std::uint64_t bucket_bytes =
        plan_transpose(plan_.data_bytes - kept, weight(count, input_bytes)).bucket_bytes;
    result_.levels = *std::ranges::max_element(depths_) + 1;
    if (result_.levels > 1) result_.largest_group_bytes = std::ranges::max(column_bytes_);
    result_.buckets = divide_up(input_bytes, bucket_bytes);
    result_.slice_bytes = bucket_bytes / count;
    result_.scratch_bytes =
        stored_bytes(input_bytes) + result_.column_bytes / 8 + 2 * plan_.fan_in * page_bytes;
    result_.bytes_moved += level_bytes(count, input_bytes - kept);
    return result_;
  }

private:
  [[nodiscard]] column_weight weight(std::size_t count, std::uint64_t raw_bytes) const {
    const std::size_t sample = record_bytes(plan_);
    const std::size_t frame = round_down(plan_.frame_bytes, sample) + sample;
    return {count,
            count * (frame - sample),
            count * sample,
            sample,
            raw_bytes / frame * (sample + sizeof(frame_header)),
            raw_bytes};
  }

  [[nodiscard]] std::uint64_t stored_bytes(std::uint64_t raw_bytes) const {
    return raw_bytes + raw_bytes / 511 + raw_bytes / plan_.frame_bytes * sizeof(frame_header);
  }

  /// Writing `count` columns, and reading them by slices, each of which wastes about a page.
  [[nodiscard]] std::uint64_t level_bytes(std::size_t count, std::uint64_t raw_bytes) const {
    const transpose_plan transpose = plan_transpose(plan_.data_bytes, weight(count, raw_bytes));
    const std::uint64_t reads = std::min(divide_up(raw_bytes, transpose.bucket_bytes) * count,
                                         raw_bytes / plan_.frame_bytes);
    return 2 * stored_bytes(raw_bytes) + (reads + 2 * count) * page_bytes;
  }

  void build_tiers(std::uint64_t count) {
    const std::size_t fan_in = plan_.fan_in;
    std::uint64_t size = plan_.column_bytes();
    for (unsigned depth = 0; count > 0; ++depth, size *= fan_in) {
      const std::uint64_t groups = count > 2 * fan_in ? divide_up(count - 2 * fan_in, fan_in) : 0;
      column_bytes_.insert(column_bytes_.begin(), count - groups * fan_in, size);
      depths_.insert(depths_.begin(), count - groups * fan_in, depth);
      if (groups > 0) result_.bytes_moved += groups * level_bytes(fan_in, size * fan_in);
      count = groups;
    }
  }

  void combine(column_range group) {
    const auto first = static_cast<std::ptrdiff_t>(group.first);
    const auto last = first + static_cast<std::ptrdiff_t>(group.count);
    for (std::size_t i = group.first + 1; i < group.first + group.count; ++i)
      column_bytes_[group.first] += column_bytes_[i];
    depths_[group.first] = *std::max_element(depths_.begin() + first, depths_.begin() + last) + 1;
    column_bytes_.erase(column_bytes_.begin() + first + 1, column_bytes_.begin() + last);
    depths_.erase(depths_.begin() + first + 1, depths_.begin() + last);
    result_.bytes_moved += level_bytes(group.count, column_bytes_[group.first]);
  }

  const sort_plan& plan_;
  forecast result_;
  std::vector<std::uint64_t> column_bytes_;
  std::vector<unsigned> depths_;
};

forecast square_forecast(const sort_plan& plan, std::uint64_t input_bytes) {
  const square_plan square =
      plan_square(plan, input_bytes, std::max<std::uint64_t>(input_bytes / record_bytes(plan), 1));
  forecast result;
  result.column_bytes = square.column_bytes;
  result.columns = divide_up(input_bytes, square.column_bytes);
  result.buckets = square.num_columns;
  result.slice_bytes = divide_up(square.column_bytes, result.buckets);
  result.scratch_bytes = 2 * (input_bytes + input_bytes / 256);

  const forecast column = fitted_model(square.inner).run(square.column_bytes);
  result.levels = column.levels + 1;
  double moved = static_cast<double>(column.bytes_moved) /
                 static_cast<double>(square.column_bytes) * static_cast<double>(input_bytes);

  // Each tile reads on to the next sample of each of its columns, and wastes a page there.
  const auto groups = static_cast<double>(square.tiles_per_side);
  if (square.sample_stride_bytes == 0) moved += static_cast<double>(input_bytes);
  const double waste =
      (groups - 1) * static_cast<double>(square.sample_stride_bytes) / 2 + groups * page_bytes;
  moved += 2.008 * static_cast<double>(input_bytes) + static_cast<double>(result.columns) * waste;

  // Random pivots give buckets of exponentially distributed sizes; a record's own bucket is x
  // times the mean with density x exp(-x).
  constexpr double step = 0.05;
  for (int i = 0; i < 400; ++i) {
    const double x = (i + 0.5) * step;
    const double bucket_bytes = std::max(1.0, std::min(x * static_cast<double>(square.column_bytes),
                                                       static_cast<double>(input_bytes)));
    const forecast bucket =
        fitted_model(square.inner).run(static_cast<std::uint64_t>(bucket_bytes));
    moved += x * std::exp(-x) * step * static_cast<double>(input_bytes) *
             static_cast<double>(bucket.bytes_moved) / bucket_bytes;
    if (x < std::log(static_cast<double>(result.buckets)))
      result.levels = std::max(result.levels, bucket.levels + 1);
  }
  result.bytes_moved = static_cast<std::uint64_t>(moved);
  return result;
}

} // namespace

forecast make_forecast(const sort_plan& plan, shape geometry) {
  const std::uint64_t input_bytes = plan.request.input_bytes.value_or(0);
  if (geometry == shape::square && input_bytes > plan.in_memory_bytes())
    return square_forecast(plan, input_bytes);
  return fitted_model(plan).run(input_bytes);
}

} // namespace squaresort::detail
