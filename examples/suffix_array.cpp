// Builds the suffix array of a file by prefix doubling, in external memory:
//
//     suffix-array-squaresort TEXT OUTPUT MEBIBYTES
//
// OUTPUT gets the start of each suffix, as 32-bit numbers in the suffixes' order. This is an
// ordinary STXXL program. SORTING is `stxxl` or `squaresort`, and nothing else differs.

#include <squaresort/sorter.hpp>

#include <stxxl/sorter>
#include <stxxl/vector>

#include <filesystem>
#include <fstream>
#include <iostream>

namespace {

namespace sorting = SORTING;

constexpr unsigned block_bytes = 256 * 1024;

/// For each position, the rank of the substring of a given length that starts there, from 1.
using rank_vector = stxxl::vector<std::uint32_t, 1, stxxl::lru_pager<2>, block_bytes>;

/// A substring, by the ranks of its halves. A half that is past the end has the rank 0.
struct doubled {
  std::uint32_t left, right, position;
};

struct by_halves {
  bool operator()(const doubled& a, const doubled& b) const {
    return a.left < b.left || (a.left == b.left && a.right < b.right);
  }
  static doubled min_value() { return {0, 0, 0}; }
  static doubled max_value() { return {UINT32_MAX, UINT32_MAX, 0}; }
};

struct ranked {
  std::uint32_t rank, position_from_1;
};

struct by_position {
  bool operator()(const ranked& a, const ranked& b) const {
    return a.position_from_1 < b.position_from_1;
  }
  static ranked min_value() { return {0, 0}; }
  static ranked max_value() { return {0, UINT32_MAX}; }
};

using doubled_sorter = sorting::sorter<doubled, by_halves, block_bytes>;
using ranked_sorter = sorting::sorter<ranked, by_position, block_bytes>;

void read_text(const char* path, rank_vector& ranks) {
  if (std::filesystem::file_size(path) >= UINT32_MAX - 1)
    throw std::length_error("the text is too long");
  std::ifstream text(path, std::ios::binary);
  if (!text) throw std::runtime_error("cannot read the text");
  rank_vector::bufwriter_type writer(ranks);
  for (std::istreambuf_iterator<char> at(text), end; at != end; ++at)
    writer << static_cast<unsigned char>(*at) + 1U;
}

/// Sorts the substrings of twice the `length` that `ranks` are for.
void double_substrings(const rank_vector& ranks, std::uint64_t length, doubled_sorter& substrings) {
  rank_vector::bufreader_type left(ranks);
  rank_vector::bufreader_type right(ranks.begin() + std::min<std::uint64_t>(length, ranks.size()),
                                    ranks.end());
  substrings.clear();
  for (std::uint32_t position = 0; !left.empty(); ++left, ++position) {
    substrings.push({*left, right.empty() ? 0 : *right, position});
    if (!right.empty()) ++right;
  }
  substrings.sort();
}

/// Replaces `ranks` by those of the sorted substrings, unless all differ. Returns whether they do.
bool rank_substrings(doubled_sorter& substrings, std::size_t memory_bytes, rank_vector& ranks) {
  ranked_sorter positions(by_position(), memory_bytes);
  std::uint32_t rank = 0;
  for (doubled before = by_halves::min_value(); !substrings.empty(); ++substrings) {
    rank += before.left != substrings->left || before.right != substrings->right ? 1 : 0;
    before = *substrings;
    positions.push({rank, before.position + 1});
  }
  if (rank == ranks.size()) return true;
  positions.sort();
  for (rank_vector::bufwriter_type writer(ranks); !positions.empty(); ++positions)
    writer << positions->rank;
  return false;
}

void write_suffix_array(const char* text_path, const char* output_path, std::size_t memory_bytes) {
  rank_vector ranks;
  read_text(text_path, ranks);
  std::ofstream output;
  output.exceptions(std::ios::failbit | std::ios::badbit);
  output.open(output_path, std::ios::binary);
  if (ranks.empty()) return;

  doubled_sorter substrings(by_halves(), memory_bytes / 2);
  for (std::uint64_t length = 1;; length *= 2) {
    double_substrings(ranks, length, substrings);
    if (rank_substrings(substrings, memory_bytes / 2, ranks)) break;
  }
  for (substrings.rewind(); !substrings.empty(); ++substrings)
    output.write(reinterpret_cast<const char*>(&substrings->position), sizeof(std::uint32_t));
  output.close();
}

} // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::invalid_argument("give TEXT, OUTPUT and the memory in MiB");
  write_suffix_array(argv[1], argv[2], std::stoull(argv[3]) * 1024 * 1024);
} catch (const std::exception& failure) {
  std::cerr << argv[0] << ": " << failure.what() << '\n';
  return 1;
}
