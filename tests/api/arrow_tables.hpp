#pragma once

#include <squaresort/arrow.hpp>

#include <algorithm>
#include <array>
#include <compare>
#include <optional>
#include <random>

// Arrow's structs, made and read without the product's code. tests/python tries all the other
// types.
namespace squaresort::test {

struct arrow_row {
  std::optional<std::int64_t> number;
  std::string word;

  bool operator==(const arrow_row&) const = default;
};

inline std::vector<arrow_row> make_arrow_rows(std::size_t count) {
  std::mt19937_64 random(count);
  std::vector<arrow_row> rows(count);
  for (arrow_row& each : rows) {
    if (random() % 10 != 0) each.number = static_cast<std::int64_t>(random()) >> random() % 64;
    each.word = std::string(random() % 50, static_cast<char>(random())) + std::to_string(random());
  }
  return rows;
}

/// A table of the columns "number" and "word", whose batches are slices of the same two arrays. A
/// test may spoil its members. It must outlive its stream.
struct arrow_table {
  explicit arrow_table(const std::vector<arrow_row>& rows) : valid(rows.size() / 8 + 1) {
    for (const arrow_row& each : rows) {
      if (each.number)
        valid[numbers.size() / 8] |= static_cast<std::uint8_t>(1 << numbers.size() % 8);
      numbers.push_back(each.number.value_or(-77));
      offsets.push_back(static_cast<std::int32_t>(text.append(each.word).size()));
    }
    number_buffers = {valid.data(), numbers.data()};
    word_buffers = {nullptr, offsets.data(), text.data()};
    const auto length = std::ssize(rows);
    arrays = {{{length, -1, 0, 2, 0, number_buffers.data(), nullptr, nullptr, nullptr, nullptr},
               {length, 0, 0, 3, 0, word_buffers.data(), nullptr, nullptr, nullptr, nullptr}}};
  }
  arrow_table(const arrow_table&) = delete;

  template <class Struct> static arrow_table& of(Struct* self) {
    return *static_cast<arrow_table*>(self->private_data);
  }
  template <class Struct> static void release(Struct* self) {
    --of(self).num_unreleased;
    self->release = nullptr;
  }

  ArrowSchema schema() {
    ++num_unreleased;
    return {"+s", "", nullptr, 0, 2, field_pointers.data(), nullptr, release, this};
  }

  ArrowArray batch(std::int64_t first, std::int64_t count) {
    ++num_unreleased;
    return {count, 0, first, 1, 2, &no_buffer, array_pointers.data(), nullptr, release, this};
  }

  ArrowArrayStream stream() {
    ++num_unreleased;
    rows_given = 0;
    return {[](ArrowArrayStream* self, ArrowSchema* out) { return *out = of(self).schema(), 0; },
            [](ArrowArrayStream* self, ArrowArray* out) { return of(self).next(*out); },
            [](ArrowArrayStream* /*self*/) { return "the producer's words"; }, release, this};
  }

  int next(ArrowArray& out) {
    const std::int64_t count = std::min(batch_rows, std::ssize(numbers) - rows_given);
    out = count > 0 ? batch(rows_given, count) : ArrowArray{};
    rows_given += count;
    return count > 0 ? 0 : error_at_end;
  }

  std::int64_t batch_rows = 1000;
  int error_at_end = 0;
  std::int64_t rows_given = 0;
  int num_unreleased = 0;

  std::vector<std::uint8_t> valid;
  std::vector<std::int64_t> numbers;
  std::vector<std::int32_t> offsets{0};
  std::string text;
  const void* no_buffer = nullptr;
  std::array<const void*, 2> number_buffers{};
  std::array<const void*, 3> word_buffers{};
  std::array<ArrowArray, 2> arrays{};
  std::array<ArrowArray*, 2> array_pointers{arrays.data(), &arrays[1]};
  std::array<ArrowSchema, 2> fields{
      {{"l", "number", nullptr, ARROW_FLAG_NULLABLE, 0, nullptr, nullptr, nullptr, nullptr},
       {"u", "word", nullptr, 0, 0, nullptr, nullptr, nullptr, nullptr}}};
  std::array<ArrowSchema*, 2> field_pointers{fields.data(), &fields[1]};
};

/// Appends the rows of a batch of that schema, which is not a slice.
inline void append_rows(const ArrowArray& batch, std::vector<arrow_row>& rows) {
  const auto* const valid = static_cast<const std::uint8_t*>(batch.children[0]->buffers[0]);
  const auto* const numbers = static_cast<const std::int64_t*>(batch.children[0]->buffers[1]);
  const auto* const offsets = static_cast<const std::int32_t*>(batch.children[1]->buffers[1]);
  const auto* const text = static_cast<const char*>(batch.children[1]->buffers[2]);
  for (std::int64_t i = 0; i < batch.length; ++i) {
    const bool has_number = valid == nullptr || (valid[i / 8] >> i % 8 & 1) != 0;
    rows.push_back({has_number ? std::optional(numbers[i]) : std::nullopt,
                    {text + offsets[i], text + offsets[i + 1]}});
  }
}

} // namespace squaresort::test
