#include "engine/run.hpp"

#include "engine/square/square_shape.hpp"

#include <array>

namespace squaresort::detail {
namespace {

/// Sorted inputs, merged as they are read. If long lines forbid that, the rest goes through
/// columns.
class merged_inputs final : public bucket_source {
public:
  merged_inputs(sort_context& context, const sort_plan& plan, input_merger& inputs,
                fitted_sort& steps)
      : context_(context), plan_(plan), inputs_(inputs), steps_(steps) {}

  [[nodiscard]] std::vector<column_cursor> whole() const override {
    return {{0, plan_.request.input_bytes.value_or(0)}};
  }
  [[nodiscard]] std::unique_ptr<bucket_stream> open(std::vector<column_cursor> /*cursors*/,
                                                    const share& /*given*/) override {
    return std::make_unique<stream>(*this);
  }

private:
  struct stream final : bucket_stream {
    explicit stream(merged_inputs& source) : of(source) {}
    void start() override {
      std::ignore = of.inputs_.has_more();
    } // Every header has been seen after this.
    std::optional<slice_list> next() override {
      if (!rest && of.inputs_.has_more()) {
        ++of.context_.figures.buckets;
        return of.inputs_.next();
      }
      if (!rest) {
        of.steps_.merge(of.inputs_, of.plan_.column_bytes());
        bucket_source& columns = of.steps_.result();
        of.context_.enter("buckets");
        rest = columns.open(columns.whole(), {columns.memory_bytes(), of.context_.after_last_pass});
      }
      return rest->next();
    }

    merged_inputs& of;
    std::unique_ptr<bucket_stream> rest;
  };

  sort_context& context_;
  const sort_plan& plan_;
  input_merger& inputs_;
  fitted_sort& steps_;
};

} // namespace

const geometry& geometry_of(shape chosen) {
  static constexpr geometry fitted{sort_in_fitted_shape, fitted_forecast, true};
  static constexpr geometry square{sort_in_square_shape, square_forecast, false};
  return chosen == shape::square ? square : fitted;
}

void run_sort(sort_context& context, const sort_plan& plan, std::span<track> input,
              std::span<const output_part> output, progress_journal& journal) {
  context.check_stop();
  loader records(input, context);
  // What the loader knows, or else what the plan guesses beyond the input of earlier processes.
  const std::optional<std::uint64_t> guess = plan.request.input_bytes;
  std::optional<std::uint64_t> left = records.bytes_left();
  if (!left && guess) left = *guess - std::min(*guess, context.figures.input_bytes);
  context.space->expect(left.value_or(16 * std::uint64_t{plan.column_bytes()}));
  if (left) {
    const std::uint64_t size = std::max(*left, guess.value_or(0));
    context.expect(std::max(fitted_forecast(plan, guess.value_or(0)).bytes_moved / 2, 2 * size) -
                   (size - *left));
  }
  context.enter("columns");
  geometry_of(context.settings.shape).sort(context, plan, records, output, journal);
}

void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output) {
  std::array tracks{track{&input}};
  run_sort(context, plan, tracks, std::array{output_part{&output}}, progress_journal::none());
}

void run_merge(sort_context& context, const sort_plan& plan, std::span<track> input,
               std::span<const output_part> output, progress_journal& journal) {
  context.check_stop();
  piece_sorter workers(context, plan);
  fitted_sort steps(context, plan, workers, journal);
  context.space->expect(plan.request.input_bytes.value_or(16 * std::uint64_t{plan.column_bytes()}));
  if (merges_directly(plan)) {
    context.enter("buckets");
    input_merger inputs(context, plan, workers, input);
    merged_inputs source(context, plan, inputs, steps);
    bucket_writer(context, plan, workers, source, output).write();
    for (bool has_run = context.limit.value_or(0) > 0; has_run; has_run = inputs.next_run())
      inputs.skip_run();
    inputs.count_taken_records();
    context.figures.levels = steps.levels();
    return;
  }
  if (const auto size = plan.request.input_bytes) context.expect(2 * *size);
  context.enter("columns");
  steps.merge(input);
  steps.write_parts(output);
}

} // namespace squaresort::detail
