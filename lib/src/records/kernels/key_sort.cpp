#include "records/kernels/key_sort.hpp"

#include "records/kernels/rank_kernels.hpp"
#include "records/kernels/simd_kernels.hpp"
#include "records/kernels/word_sort.hpp"
#include "support/invariant.hpp"

#include <squaresort/detail/kernels/quick_sort.hpp>

namespace squaresort::detail {
namespace {

/// A group is sorted in the first-level cache.
constexpr unsigned group_bits = 10;
constexpr std::size_t group_records = std::size_t{1} << group_bits;

/// A cell is one of the equal parts of a field's range. Neighbouring cells are joined into groups,
/// so uneven keys still give even groups.
using cell_number = std::uint16_t;
constexpr unsigned most_cell_bits = 13;
constexpr unsigned records_per_cell_bits = group_bits - 3;

/// A key extractor may need its record to be aligned to this.
constexpr std::size_t most_alignment = 64;

using slice_span = std::span<const std::string_view>;

unsigned bits_of(std::uint64_t value) { return static_cast<unsigned>(std::bit_width(value)); }

/// Sorts entries of (key bits, index) with the vector kernel, and gathers the records by them.
/// Sorted slices become runs of 64-bit entries, which are only merged. Other records are first
/// dealt out into groups so small that 32 bits do. `Size` is the records' size, or 0 if only
/// `record_keys` knows it.
template <std::size_t Size> class key_sorter {
public:
  key_sorter(const record_keys& keys, slice_span slices, char* out)
      : keys_(keys), slices_(slices), out_(out), count_(total_bytes(slices) / size()) {}

  void run(std::span<char> workspace) {
    const std::size_t entry_bytes = round_up(count_ * sizeof(std::uint64_t), most_alignment);
    const bool has_room =
        workspace.size() >= 2 * entry_bytes &&
        key_sort_capacity(size(), workspace.size() - entry_bytes) >= count_ * size();
    if (has_room && slices_.front().data() != out_ &&
        (slices_.size() > 1 || size() > most_dealt_bytes)) {
      return sort_at_once(workspace, workspace.subspan(entry_bytes));
    }
    const stretch all = place(workspace, count_, out_);
    if (count_ > group_records) {
      if (const rank_range range = sampled_range(); range.least < range.most)
        return deal(slices_, all, 0, range);
    }
    concatenate(slices_, all.records);
    sort(all, 0);
  }

private:
  /// Records, and as much room elsewhere. They move back and forth between the two.
  struct stretch {
    char* records;
    char* other;
    std::size_t count;
    bool ends_in_other;

    [[nodiscard]] stretch moved() const { return {other, records, count, !ends_in_other}; }
  };

  [[nodiscard]] std::size_t size() const { return Size != 0 ? Size : keys_.record_bytes; }
  [[nodiscard]] std::string_view bytes(const stretch& all) const {
    return {all.records, all.count * size()};
  }
  [[nodiscard]] stretch part(const stretch& all, std::size_t first, std::size_t end) const {
    return {all.records + first * size(), all.other + first * size(), end - first,
            all.ends_in_other};
  }

  /// Divides `workspace` between records that are to end in `out`, and their cells.
  stretch place(std::span<char> workspace, std::size_t count, char* out) {
    cells_ = reinterpret_cast<cell_number*>(workspace.data() +
                                            round_up(count * size(), sizeof(cell_number)));
    return {workspace.data(), out, count, true};
  }

  static void copy(char* to, const char* from, std::size_t num_bytes) {
    if constexpr (Size != 0) std::memcpy(to, from, Size);
    else copy_record(to, from, num_bytes);
  }

  /// For records that are in order.
  void finish(const stretch& all) const {
    if (all.ends_in_other) std::memcpy(all.other, all.records, all.count * size());
  }

  /// An index is a slice's number, followed by the record's number in it.
  void sort_at_once(std::span<char> workspace, std::span<char> behind_entries) {
    const auto words = mutable_values_in<std::uint64_t>(workspace);
    const std::span entries = words.first(count_);
    const unsigned record_bits =
        bits_of(std::ranges::max(slices_, {}, &std::string_view::size).size() / size());
    const unsigned index_bits = record_bits + bits_of(slices_.size() - 1);
    std::uint64_t* entry = entries.data();
    for (std::uint64_t number = 0; number < slices_.size(); ++number) {
      std::uint64_t* const end = entry + slices_[number].size() / size();
      std::iota(std::exchange(entry, end), end, number << record_bits);
    }
    const std::size_t field = add_keys(slices_, 0, entries, index_bits, &words[count_]);
    simd_sort(entries, &words[count_]);

    const std::uint64_t index_mask = (std::uint64_t{1} << index_bits) - 1;
    const std::uint64_t record_mask = (std::uint64_t{1} << record_bits) - 1;
    gather(entries, out_, [=, slices = slices_.data(), stride = size()](std::uint64_t each) {
      const char* const record =
          slices[(each & index_mask) >> record_bits].data() + (each & record_mask) * stride;
      __builtin_prefetch(record + 2 * std::max<std::size_t>(stride, 64)); // Its slice goes on.
      return record;
    });
    sort_ties(place(behind_entries, count_, out_).moved(), field, entries, index_bits);
  }

  /// Calls `use(ranks)` for a group's worth of records at a time.
  template <class Use> void read_in_batches(std::string_view records, std::size_t field, Use use) {
    for (std::size_t at = 0; at < records.size(); at += group_records * size()) {
      const std::span ranks(ranks_.data(), std::min(group_records, (records.size() - at) / size()));
      keys_.read(field, &records[at], ranks);
      use(ranks);
    }
  }

  /// Of the first field. Few records lie outside it.
  [[nodiscard]] rank_range sampled_range() const {
    constexpr std::size_t num_samples = 256;
    const std::size_t stride = (count_ / num_samples + 1) * size();
    rank_range range;
    for (const std::string_view slice : slices_) {
      for (std::size_t at = 0; at < slice.size(); at += stride) {
        const std::uint64_t rank = keys_.rank(0, &slice[at]);
        range.include({rank, rank});
      }
    }
    return range;
  }

  /// Sorts records that agree in the fields before `field`.
  void sort(const stretch& all, std::size_t field) {
    if (all.count <= group_records) return sort_group(all, field);
    const std::string_view records = bytes(all);
    for (; field < keys_.num_fields; ++field) {
      rank_range range;
      read_in_batches(records, field, [&](auto ranks) { range.include(range_of(ranks)); });
      if (range.least < range.most) return deal({&records, 1}, all.moved(), field, range);
    }
    finish(all);
  }

  /// Moves the slices' records to `into`, group by group, and sorts each group.
  void deal(slice_span slices, const stretch& into, std::size_t field, rank_range range) {
    std::vector<std::uint32_t> cells = count_cells(slices, into.count, field, range);
    // From here on, a cell holds the number of its group.
    std::vector<char*> places{into.records};
    std::size_t in_group = 0;
    for (std::uint32_t& cell : cells) {
      if (in_group > 0 && cell > 0 && in_group + cell > group_records)
        places.push_back(places.back() + std::exchange(in_group, 0) * size());
      in_group += std::exchange(cell, static_cast<std::uint32_t>(places.size() - 1));
    }
    scatter(slices, cells.data(), places.data());

    std::size_t first = 0;
    for (const char* const group_end : places) {
      const std::size_t end = static_cast<std::size_t>(group_end - into.records) / size();
      sort(part(into, std::exchange(first, end), end), field);
    }
  }

  /// Notes each record's cell, and returns how many records each cell has.
  std::vector<std::uint32_t> count_cells(slice_span slices, std::size_t count, std::size_t field,
                                         rank_range range) {
    const unsigned cell_bits = std::min(bits_of(count) - records_per_cell_bits, most_cell_bits);
    const unsigned shift = std::max(bits_of(range.most - range.least), cell_bits) - cell_bits;
    std::vector<std::uint32_t> counts(((range.most - range.least) >> shift) + 1);
    cell_number* cells = cells_;
    for (const std::string_view slice : slices) {
      read_in_batches(slice, field, [&](auto ranks) {
        find_cells(ranks, range, shift, cells);
        const std::size_t num_ranks = ranks.size();
#pragma GCC unroll 4
        for (std::size_t i = 0; i < num_ranks; ++i) ++counts[cells[i]];
        cells += num_ranks;
      });
    }
    return counts;
  }

  void scatter(slice_span slices, const std::uint32_t* group_of, char** places) const {
    const std::size_t stride = size();
    const cell_number* cells = cells_;
    for (const std::string_view slice : slices) {
      const std::size_t count = slice.size() / stride;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < count; ++i) {
        char*& next = places[group_of[cells[i]]];
        char* const to = std::exchange(next, next + stride);
        __builtin_prefetch(to + 64, 1);
        copy(to, slice.data() + i * stride, stride);
      }
      cells += count;
    }
  }

  void sort_group(const stretch& all, std::size_t field) {
    if (all.count < 2) return finish(all);
    std::array<std::uint32_t, group_records> storage;
    const std::span entries(storage.data(), all.count);
    std::iota(entries.begin(), entries.end(), 0);
    const unsigned index_bits = bits_of(all.count - 1);
    const std::string_view records = bytes(all);
    field = add_keys({&records, 1}, field, entries, index_bits, ranks_.data());
    sort_entries(entries);
    gather(entries, all.other,
           [from = all.records, mask = (1U << index_bits) - 1,
            stride = size()](std::uint32_t each) { return from + (each & mask) * stride; });
    sort_ties({all.other, all.records, all.count, false}, field, entries, index_bits);
    finish(all.moved());
  }

  /// Fills each entry, above its index, with as many of the bits in which the keys differ as fit.
  /// Returns the first field that did not fit whole.
  template <class Entry>
  std::size_t add_keys(slice_span slices, std::size_t field, std::span<Entry> entries,
                       unsigned index_bits, std::uint64_t* room) const {
    const std::span ranks(room, entries.size());
    for (unsigned place = 8 * sizeof(Entry); field < keys_.num_fields; ++field) {
      // A few more bits are not worth a pass over the records.
      if (sizeof(Entry) == 8 && place < index_bits + 8) break;
      std::size_t done = 0;
      for (const std::string_view slice : slices) {
        keys_.read(field, slice.data(), ranks.subspan(done, slice.size() / size()));
        done += slice.size() / size();
      }
      const rank_range range = range_of(ranks);
      const unsigned range_bits = bits_of(range.most - range.least);
      const unsigned taken_bits = std::min(range_bits, place - index_bits);
      place -= taken_bits;
      if (taken_bits > 0) {
        add_bits(ranks, {.down = range_bits - taken_bits, .up = place, .base = range.least},
                 entries.data());
      }
      if (taken_bits < range_bits) break;
    }
    return field;
  }

  /// The entries have room for a whole group.
  void sort_entries(std::span<std::uint32_t> entries) {
    if (entries.size() <= max_network_size) return simd_sort(entries, spare_entries_.data());
    const std::size_t block = kernels_.block_keys;
    const std::size_t padded = round_up(entries.size(), block);
    std::fill(entries.data() + entries.size(), entries.data() + padded, UINT32_MAX);
    // Each round of merges changes sides, and the last must end in `entries`.
    std::uint32_t* from = entries.data();
    std::uint32_t* to = spare_entries_.data();
    if (bits_of(padded / block - 1) % 2 == 1) std::swap(from, to);
    for (std::size_t at = 0; at < padded; at += block)
      kernels_.sort_block({entries.data() + at, block}, from + at);
    for (std::size_t length = block; length < padded; length *= 2, std::swap(from, to)) {
      for (std::size_t at = 0; at < padded; at += 2 * length) {
        const std::size_t middle = std::min(at + length, padded);
        kernels_.merge({from + at, from + middle},
                       {from + middle, from + std::min(middle + length, padded)}, to + at);
      }
    }
  }

  template <class Entry, class Locate>
  void gather(std::span<Entry> entries, char* to, Locate locate) const {
    const std::size_t stride = size();
    const std::size_t count = entries.size();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) copy(to + i * stride, locate(entries[i]), stride);
  }

  /// Sorts, from `field` on, each run of `gathered` whose entries have the same key bits.
  template <class Entry>
  void sort_ties(const stretch& gathered, std::size_t field, std::span<Entry> entries,
                 unsigned index_bits) {
    if (field == keys_.num_fields) return;
    const auto tied = [&](std::size_t i) {
      return (entries[i - 1] ^ entries[i]) >> index_bits == 0;
    };
    // Ties are mostly rare, so a vector loop passes over the steps that have none.
    constexpr std::size_t step = 256;
    for (std::size_t end = 1; end < entries.size();) {
      const std::size_t limit = std::min(end + step, entries.size());
      if (count_ties(entries.subspan(end - 1, limit - end + 1), index_bits) == 0) end = limit;
      for (; end < limit; ++end) {
        const std::size_t first = end - 1;
        while (end < entries.size() && tied(end)) ++end;
        if (end - first > 1) sort(part(gathered, first, end), field);
      }
    }
  }

  const record_keys& keys_;
  slice_span slices_;
  char* out_;
  std::size_t count_;
  cell_number* cells_ = nullptr; ///< One for each record that is being dealt out.
  const simd_kernels<std::uint32_t> kernels_ = best_simd_kernels<std::uint32_t>();
  std::array<std::uint64_t, group_records> ranks_;
  std::array<std::uint32_t, group_records> spare_entries_;
};

} // namespace

std::size_t key_sort_capacity(std::size_t record_bytes, std::size_t workspace_bytes) {
  // The cells may need a byte to be aligned, and their counts have 32 bits.
  const std::size_t count =
      (std::max<std::size_t>(workspace_bytes, 1) - 1) / (record_bytes + sizeof(cell_number));
  return std::min<std::size_t>(count, UINT32_MAX) * record_bytes;
}

bool sort_by_keys(const record_keys& keys, slice_span slices, char* out,
                  std::span<char> workspace) {
  const std::size_t size = total_bytes(slices);
  if (size > key_sort_capacity(keys.record_bytes, workspace.size())) return false;
  if (size == 0) return true;
  if (keys.record_bytes == 8) key_sorter<8>(keys, slices, out).run(workspace);
  else if (keys.record_bytes == 12) key_sorter<12>(keys, slices, out).run(workspace);
  else if (keys.record_bytes == 16) key_sorter<16>(keys, slices, out).run(workspace);
  else key_sorter<0>(keys, slices, out).run(workspace);
  return true;
}

void sort_by_keys_in_place(const record_keys& keys, std::span<char> records,
                           std::span<char> workspace) {
  const std::string_view slice = view(records);
  const bool sorted = sort_by_keys(keys, {&slice, 1}, records.data(), workspace);
  invariant(sorted, "a chunk is within the capacity of its workspace");
}

} // namespace squaresort::detail
