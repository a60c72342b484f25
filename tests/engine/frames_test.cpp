#include "records/lines/line_order.hpp"
#include "records/packing/frames.hpp"
#include "support/buffer.hpp"
#include "support/job_fixture.hpp"

#include <fmt/format.h>

#include <set>

namespace squaresort::test {
namespace {

using namespace detail;

/// Sorted lines whose shared starts and other parts have lengths around a run's 255 bytes.
std::string awkward_lines(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  constexpr std::array<std::size_t, 10> lengths{0, 1, 7, 8, 60, 253, 254, 255, 256, 510};
  std::vector<std::string> lines(2000);
  const std::size_t kinds = 1 + random() % lengths.size();
  const std::uint64_t letters = std::array{2U, 4U, 245U}.at(random() % 3);
  for (std::string& line : lines) {
    line.assign(seed % 2 == 0 ? 0 : 100 + lengths.at(random() % kinds), 'a');
    for (std::size_t left = lengths.at(random() % kinds); left > 0; --left)
      line += static_cast<char>(11 + random() % letters);
  }
  std::string text;
  for (const std::string& line : stably_sorted(lines)) text += line + '\n';
  return text;
}

TEST(Frames, ComeBackAtEveryPrice) {
  const auto order = make_line_order({});
  const buffer workspace(mib);
  std::set<std::pair<frame_codec, bool>> seen;
  for (std::uint64_t seed = 0; seed < 80; ++seed) {
    const std::string records = awkward_lines(seed);
    std::string room(records.size(), '\0');
    const std::size_t body_bytes = seed % 3 == 0 ? 4 * kib : 64 * kib;
    // The smaller one has no room for zstd's state.
    const std::span<char> for_unpacking = workspace.span().first(seed % 5 == 0 ? body_bytes : mib);
    std::vector<frame> frames;
    make_frames(
        *order, records,
        {body_bytes, std::array{0.01, 0.1, 0.5, 3.0}.at(seed / 2 % 4), room, workspace.span()},
        frames);

    std::string restored;
    for (frame each : frames) {
      ASSERT_LE(each.stored.size(), each.header.body_bytes);
      seen.emplace(each.header.codec, each.header.lacks_prefixes != 0);
      // As in a bucket, the stored body ends where the records will.
      std::string out(each.header.raw_bytes(), '\0');
      char* const stored = out.data() + out.size() - each.stored.size();
      each.stored = {stored, each.stored.copy(stored, SIZE_MAX)};
      unpack_frame(each, out.data(), for_unpacking);
      restored += out;
    }
    ASSERT_TRUE(same_bytes(restored, records)) << seed;
  }
  EXPECT_EQ(seen.size(), 6U); // None, LZ4 and zstd, each with and without the prefixes.
}

using Packing = job_fixture;

TEST_F(Packing, SlowerDisksAndLessRoomGetFewerBytes) {
  std::vector<std::string> lines;
  for (const std::uint64_t key : make_keys("uniform", 150'000))
    lines.push_back(
        fmt::format("https://example.org/{:020}?from=a-long-name-of-a-campaign\n", key));
  const auto joined = [](const std::vector<std::string>& all) {
    std::string text;
    for (const std::string& line : all) text += line;
    return text;
  };
  const std::string expected = joined(stably_sorted(lines));
  folder.write("in", joined(lines));
  job.format = "lines";
  settings.memory = 8 * mib;
  const auto scratch_share = [&](double bytes_per_second) {
    settings.environment.scratch_bytes_per_second = bytes_per_second;
    const report done = sort_files(job, settings);
    EXPECT_TRUE(same_bytes(read("out"), expected));
    return static_cast<double>(done.disks.front().bytes_written) /
           static_cast<double>(expected.size());
  };
  EXPECT_NEAR(scratch_share(20e9), 1, 0.05);
  EXPECT_NEAR(scratch_share(2e9), 0.7, 0.05);
  EXPECT_NEAR(scratch_share(500e6), 0.25, 0.04);
  EXPECT_LT(scratch_share(100e6), 0.2);
  job.disks.front().cap_bytes = expected.size() + expected.size() / 8;
  EXPECT_NEAR(scratch_share(20e9), 0.25, 0.04);
}

} // namespace
} // namespace squaresort::test
