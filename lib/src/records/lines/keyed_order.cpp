#include "records/lines/keyed_order.hpp"

#include "records/fixed/number_type.hpp"
#include "records/kernels/word_sort.hpp"
#include "records/keys/key_bytes.hpp"
#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

/// Eight bytes of a record's keys, and zeros beyond their end.
std::uint64_t keys_word(std::string_view record, std::size_t offset) {
  constexpr std::uint64_t each_byte = 0x0101010101010101;
  std::uint64_t bytes = 0;
  if (offset + sizeof bytes <= record.size()) [[likely]]
    bytes = load<std::uint64_t>(record.data() + offset);
  else std::memcpy(&bytes, record.data() + offset, record.size() - offset);
  // The lowest bit of this is the top one of the first byte that is 0 or 1.
  const std::uint64_t ends = (bytes - 2 * each_byte) & ~bytes & 0x80 * each_byte;
  return swap_bytes(bytes & (((ends & -ends) >> 7U) - 1));
}

constexpr bool keys_go_on(std::uint64_t word) { return (word & 0xffU) != 0; }

class keyed_order final : public record_order {
public:
  explicit keyed_order(char terminator) : record_order({.layout = {0, terminator}}) {}

  [[nodiscard]] std::string_view group_bytes(std::string_view record) const override {
    return record.substr(0, record.find(key_byte::keys_end) + 1);
  }

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const override {
    for (std::size_t offset = 0;; offset += sizeof(std::uint64_t)) {
      const std::uint64_t x = keys_word(a, offset);
      const std::uint64_t y = keys_word(b, offset);
      if (x != y || !keys_go_on(x)) return x < y;
    }
  }

  [[nodiscard]] bool sort(std::span<const std::string_view> slices, bool /*presorted*/, char* out,
                          std::span<char> workspace) const override {
    const std::size_t most_records =
        workspace.size() / (sizeof(std::string_view) + word_sort<record_table>::bytes_per_record);
    std::string_view* const records = mutable_values_in<std::string_view>(workspace).data();
    std::size_t count = 0;
    const auto note = [&](std::string_view record) {
      records[count] = record;
      return ++count <= most_records;
    };
    for (const std::string_view slice : slices) {
      if (!for_each_record(slice, traits.layout.terminator, note)) return false;
    }
    const std::span indices(reinterpret_cast<std::uint64_t*>(records + count), count);
    std::iota(indices.begin(), indices.end(), 0);
    word_sort(record_table{records}, indices).run();
    gather_records(indices, [records](std::uint64_t index) { return records[index]; }, out);
    return true;
  }

private:
  struct record_table {
    const std::string_view* records;

    void prepare(std::span<const std::uint64_t> /*indices*/, key_position& /*at*/) const {}
    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return keys_word(records[index], at.offset);
    }
    [[nodiscard]] static std::optional<key_position> next(key_position at, std::uint64_t word) {
      if (!keys_go_on(word)) return std::nullopt;
      return key_position{0, at.offset + 8};
    }
  };
};

} // namespace

std::unique_ptr<record_order> make_keyed_order(char terminator) {
  return std::make_unique<keyed_order>(terminator);
}

} // namespace squaresort::detail
