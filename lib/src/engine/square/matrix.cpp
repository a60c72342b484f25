#include "engine/square/matrix.hpp"

namespace squaresort::detail {

sample_table::sample_table(std::size_t most_bytes) : records_(most_bytes) {
  entries_.reserve(most_bytes / sizeof(entry)); // Only what is used becomes resident.
}

void sample_table::add(std::string_view record, std::uint64_t position) {
  if (used_bytes_ + record.size() + (size() + 1) * sizeof(entry) > records_.size()) return;
  used_bytes_ += record.copy(records_.data() + used_bytes_, record.size());
  entries_.push_back({position, used_bytes_});
}

matrix_writer::matrix_writer(const sort_context& context, const square_plan& square,
                             std::uint64_t input_bytes)
    : layout_(context.order.traits.layout), stride_bytes_(square.sample_stride_bytes),
      pivot_positions_(square.num_columns - 1), matrix_(square.table_bytes),
      writer_(context.space, {input_bytes, square.inner.block_bytes, square.inner.ring_bytes}) {
  for (std::size_t i = 0; i < pivot_positions_.size(); ++i)
    pivot_positions_[i] = random_at(context.settings.seed, i) % input_bytes;
  std::ranges::sort(pivot_positions_, std::greater());
}

std::uint64_t matrix_writer::claim(std::string_view records) {
  const std::uint64_t start = writer_.size();
  const std::uint64_t end = start + records.size();
  const auto draw = [&](sample_table& table, std::uint64_t position) {
    const std::string_view record = layout_.at(records, position - start);
    table.add(record, start + static_cast<std::uint64_t>(record.data() - records.data()));
  };
  for (; stride_bytes_ != 0 && next_sample_ < end; next_sample_ += stride_bytes_)
    draw(matrix_.samples, next_sample_);
  for (; !pivot_positions_.empty() && pivot_positions_.back() < end; pivot_positions_.pop_back()) {
    draw(matrix_.pivots, pivot_positions_.back());
  }
  return writer_.claim(records.size());
}

void matrix_writer::add_columns(const slice_list& columns, thread_pool& pool) {
  std::vector<std::uint64_t> places;
  for (const std::string_view each : columns) {
    places.push_back(claim(each));
    end_column();
  }
  pool.for_each(columns.size(),
                [&](std::size_t i, unsigned /*worker*/) { writer_.fill(places[i], columns[i]); });
}

void matrix_writer::end_column() {
  last_record.clear();
  if (writer_.size() == matrix_.column_starts.back()) return;
  matrix_.column_starts.push_back(writer_.size());
  matrix_.first_samples.push_back(matrix_.samples.size());
  next_sample_ = writer_.size();
}

matrix matrix_writer::finish() {
  matrix_.records = writer_.finish();
  return std::move(matrix_);
}

} // namespace squaresort::detail
