// Both ends of terabyte.sh. It shares no code with the sorter.
//
//   small-keys make COUNT TALLY    writes COUNT random u64 below 2^18, and saves how many of each
//   small-keys verify TALLY        reads u64, and succeeds if they are just those, in order

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <random>
#include <string>
#include <vector>

namespace {

constexpr unsigned key_bits = 18;
constexpr std::size_t num_keys = std::size_t{1} << key_bits;
constexpr std::size_t keys_per_draw = 64 / key_bits;
using key_block = std::array<std::uint64_t, keys_per_draw * 8192>;

bool make_keys(std::uint64_t count, const std::string& tally_path) {
  std::vector<std::uint64_t> tally(num_keys);
  std::mt19937_64 random(count);
  for (key_block block; count > 0;) {
    for (std::size_t at = 0; at < block.size();) {
      std::uint64_t bits = random();
      for (std::size_t i = 0; i < keys_per_draw; ++i, bits >>= key_bits)
        block[at++] = bits % num_keys;
    }
    const std::size_t size = std::min<std::uint64_t>(count, block.size());
    for (std::size_t at = 0; at < size; ++at) ++tally[block[at]];
    if (std::fwrite(block.data(), sizeof block[0], size, stdout) != size) return false;
    count -= size;
  }
  std::ofstream saved(tally_path);
  for (const std::uint64_t each : tally) saved << each << '\n';
  return saved.flush() && std::fflush(stdout) == 0;
}

bool verify_keys(const std::string& tally_path) {
  std::vector<std::uint64_t> found(num_keys);
  std::uint64_t last = 0;
  key_block block;
  while (const std::size_t num_bytes = std::fread(block.data(), 1, sizeof block, stdin)) {
    if (num_bytes % sizeof last != 0) return false;
    const auto* const end = block.cbegin() + num_bytes / sizeof last;
    for (const auto* at = block.cbegin(); at != end;) {
      if (*at < last || *at >= num_keys) return false;
      last = *at;
      const auto* const next =
          std::find_if(at, end, [=](std::uint64_t key) { return key != last; });
      found[last] += static_cast<std::uint64_t>(next - at);
      at = next;
    }
  }
  std::ifstream saved(tally_path); // Only now is the producer sure to have written it.
  return std::ranges::all_of(found, [&](std::uint64_t count) {
    std::uint64_t expected = 0;
    return saved >> expected && count == expected;
  });
}

} // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.at(0) == "make" ? make_keys(std::stoull(words.at(1)), words.at(2))
                            : verify_keys(words.at(1)))
    return 0;
  std::cerr << "small-keys: " << words[0] << " failed\n";
  return 1;
} catch (const std::exception&) {
  std::cerr << "Usage: small-keys make COUNT TALLY | small-keys verify TALLY\n";
  return 2;
}
