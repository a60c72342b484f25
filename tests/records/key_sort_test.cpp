#include "records/guess/guessed_keys.hpp"
#include "support/data.hpp"
#include "support/instruction_sets.hpp"

#include <map>

namespace squaresort::test {
namespace {

using detail::guessed_field;
using detail::number_kind;

/// A field's value, worked out without the product's ranks. It holds any 64-bit integer exactly.
long double field_value(const guessed_field& field, const std::string& record) {
  std::string bytes = record.substr(field.offset, field.word.num_bytes);
  if (field.word.big_endian) std::ranges::reverse(bytes);
  bytes.resize(8);
  const std::uint64_t bits = detail::load<std::uint64_t>(bytes.data())
                             << (64 - field.low_bit - field.num_bits);
  const long double value =
      field.is_float() ? detail::load<float>(bytes.data())
      : field.word.kind == number_kind::signed_integer
          ? static_cast<long double>(static_cast<std::int64_t>(bits) >> (64 - field.num_bits))
          : static_cast<long double>(bits >> (64 - field.num_bits));
  return field.descending ? -value : value;
}

guessed_field random_field(std::mt19937_64& random, std::size_t size) {
  const std::size_t width = std::min(std::size_t{1} << random() % 4, std::bit_floor(size));
  const std::size_t offset = random() % (size - width + 1);
  const bool descending = random() % 2 == 0;
  const number_kind kind =
      random() % 2 == 0 ? number_kind::signed_integer : number_kind::unsigned_integer;
  const auto low_bit = static_cast<unsigned>(random() % (8 * width));
  switch (random() % 4) {
  case 0:
    return {offset, {number_kind::unsigned_integer, width, true}, descending};
  case 1:
    return {offset,
            {kind, width},
            descending,
            low_bit,
            static_cast<unsigned>(1 + random() % (8 * width - low_bit))};
  case 2:
    return {offset, {width == 4 ? number_kind::floating_point : kind, width}, descending};
  default:
    return {offset, {kind, width}, descending};
  }
}

/// Few bytes vary in some, and their bit 6 never does, so no float is a NaN.
std::vector<std::string> random_records(std::mt19937_64& random, std::size_t size) {
  const std::size_t count = std::array{1U, 17U, 1024U, 1025U, 6000U}.at(random() % 5);
  const std::uint64_t rarity = std::array{1U, 3U, 50U}.at(random() % 3);
  std::vector<std::string> records(count, std::string(size, '\0'));
  for (std::string& record : records) {
    for (char& byte : record)
      byte = static_cast<char>(random() % rarity == 0 ? random() & 0xbfU : 0);
  }
  return records;
}

void check_random_key_sort(std::mt19937_64& random) {
  const std::size_t size =
      std::array{1U, 3U, 4U, 5U, 7U, 8U, 8U, 12U, 16U, 24U, 70U}.at(random() % 11);
  std::vector<guessed_field> fields(1 + random() % 3);
  std::ranges::generate(fields, [&] { return random_field(random, size); });
  const bool stable = random() % 2 == 0;
  const detail::guessed_keys keys(size, fields, stable);
  const auto key_of = [&](const std::string& record) {
    std::array<long double, 3> key{};
    for (std::size_t i = 0; i < fields.size(); ++i) key.at(i) = field_value(fields[i], record);
    return key;
  };

  const std::vector<std::string> records = random_records(random, size);
  std::string input;
  std::multimap<std::array<long double, 3>, std::string> expected; // It keeps equals in order.
  for (const std::string& record : records) {
    input += record;
    expected.emplace(key_of(record), record);
  }
  std::vector<std::uint64_t> memory(1);
  while (keys.capacity(8 * memory.size()) < input.size()) memory.resize(memory.size() * 9 / 8 + 1);
  if (random() % 2 == 0) memory.resize(4 * memory.size());
  const std::span workspace(reinterpret_cast<char*>(memory.data()), 8 * memory.size());

  std::string output = input;
  const std::size_t cut = records.size() / 3 * size;
  const detail::slice_list slices =
      cut == 0 || random() % 2 == 0
          ? detail::slice_list{output}
          : detail::slice_list{{input.data(), cut}, std::string_view(input).substr(cut)};
  EXPECT_FALSE(keys.sort(slices, output.data(), workspace.first(input.size() - 1)));
  ASSERT_TRUE(keys.sort(slices, output.data(), workspace));

  std::vector<std::string> found;
  for (const auto& [key, record] : expected) {
    found.push_back(output.substr(found.size() * size, size));
    ASSERT_TRUE(stable ? found.back() == record : key_of(found.back()) == key) << found.size();
  }
  EXPECT_TRUE(stably_sorted(found) == stably_sorted(records));
}

TEST(KeySort, RandomFieldsOfRandomRecords) {
  std::uint64_t seed = 0;
  on_every_instruction_set([&] {
    for (int round = 0; round < 50; ++round) {
      SCOPED_TRACE(++seed);
      std::mt19937_64 random(seed);
      check_random_key_sort(random);
    }
  });
}

} // namespace
} // namespace squaresort::test
