#include "engine/output/bucket_source.hpp"

#include "engine/output/part_bounds.hpp"

#include <algorithm>
#include <utility>

namespace squaresort::detail {
namespace {

class single_bucket final : public bucket_stream {
public:
  explicit single_bucket(slice_list slices) : slices_(std::move(slices)) {}
  std::optional<slice_list> next() override { return std::exchange(slices_, std::nullopt); }

private:
  std::optional<slice_list> slices_;
};

class memory_source final : public bucket_source {
public:
  memory_source(const record_order& order, const sort_plan& plan, slice_list chunks)
      : order_(order), plan_(plan), chunks_(std::move(chunks)) {}

  [[nodiscard]] std::vector<column_cursor> whole() const override {
    std::vector<column_cursor> cursors;
    for (const std::string_view each : chunks_) cursors.push_back({0, each.size()});
    return cursors;
  }
  [[nodiscard]] std::size_t parts_at_once() const override {
    return detail::parts_at_once(plan_, {}, plan_.data_bytes);
  }
  [[nodiscard]] std::vector<std::vector<column_cursor>> divide(std::size_t num_parts) override {
    return divide_slices(order_, chunks_, num_parts);
  }

  [[nodiscard]] std::unique_ptr<bucket_stream> open(std::vector<column_cursor> cursors,
                                                    const share& /*given*/) override {
    slice_list slices = chunks_;
    for (std::size_t i = 0; i < slices.size(); ++i)
      slices[i] = slices[i].substr(0, cursors[i].end).substr(cursors[i].begin);
    return std::make_unique<single_bucket>(std::move(slices));
  }

private:
  const record_order& order_;
  const sort_plan& plan_;
  slice_list chunks_;
};

class transposed_section final : public bucket_stream {
public:
  transposed_section(sort_context& context, piece_sorter& workers, std::span<column> columns,
                     std::vector<column_cursor> cursors, const bucket_source::share& given)
      : context_(context), all_(std::move(cursors)), taken_(columns_taken(all_)),
        transpose_(context.order, workers, columns.subspan(taken_.first, taken_.count),
                   {given.memory_bytes,
                    given.scratch,
                    {all_.data() + taken_.first, all_.data() + taken_.first + taken_.count},
                    given.agree}) {}

  void start() override { transpose_.start(); }
  std::optional<slice_list> next() override {
    std::optional<slice_list> bucket = transpose_.next();
    if (bucket) ++context_.figures.buckets;
    return bucket;
  }
  [[nodiscard]] std::vector<column_cursor> cursors() const override {
    std::vector<column_cursor> now = all_;
    std::ranges::copy(transpose_.cursors(), now.data() + taken_.first);
    return now;
  }

private:
  sort_context& context_;
  std::vector<column_cursor> all_;
  column_range taken_;
  skew_transpose transpose_;
};

class column_source final : public bucket_source {
public:
  column_source(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                std::span<column> columns, std::size_t memory_bytes)
      : context_(context), plan_(plan), workers_(workers), columns_(columns),
        memory_bytes_(memory_bytes) {}

  [[nodiscard]] std::vector<column_cursor> whole() const override {
    return whole_columns(columns_);
  }
  [[nodiscard]] bool is_durable() const override { return true; }
  [[nodiscard]] std::size_t memory_bytes() const override { return memory_bytes_; }
  [[nodiscard]] std::size_t parts_at_once() const override {
    return detail::parts_at_once(plan_, weight_of(columns_), memory_bytes_);
  }

  [[nodiscard]] std::vector<std::vector<column_cursor>> divide(std::size_t num_parts) override {
    // Every part and every cut reads every index. Small ones are better fetched just once.
    if (weight_of(columns_).index_bytes + columns_.size() * page_bytes <= memory_bytes_ / 32) {
      request_group reads;
      for (column& each : columns_) memory_bytes_ -= each.index.keep_in_memory(reads);
      reads.wait();
    }
    return divide_columns(context_, workers_, columns_, num_parts, memory_bytes_);
  }

  [[nodiscard]] std::unique_ptr<bucket_stream> open(std::vector<column_cursor> cursors,
                                                    const share& given) override {
    return std::make_unique<transposed_section>(context_, workers_, columns_, std::move(cursors),
                                                given);
  }

private:
  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  std::span<column> columns_;
  std::size_t memory_bytes_;
};

} // namespace

std::unique_ptr<bucket_source> buckets_in_memory(const sort_context& context, const sort_plan& plan,
                                                 slice_list chunks) {
  return std::make_unique<memory_source>(context.order, plan, std::move(chunks));
}

std::unique_ptr<bucket_source> buckets_of_columns(sort_context& context, const sort_plan& plan,
                                                  piece_sorter& workers, std::span<column> columns,
                                                  std::size_t memory_bytes) {
  return std::make_unique<column_source>(context, plan, workers, columns, memory_bytes);
}

column_range columns_taken(std::span<const column_cursor> cursors) {
  const auto is_empty = [](const column_cursor& each) { return each.begin == each.end; };
  while (!cursors.empty() && is_empty(cursors.back())) cursors = cursors.first(cursors.size() - 1);
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if_not(cursors, is_empty) - cursors.begin());
  return {first, cursors.size() - first};
}

} // namespace squaresort::detail
