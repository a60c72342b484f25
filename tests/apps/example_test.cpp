#include "apps/program.hpp"

namespace squaresort::test {
namespace {

using Example = program_test;

TEST_F(Example, BuildsTheSuffixArrayWithEitherNamespace) {
  if (!std::filesystem::exists(PROGRAM_DIR "/suffix-array-stxxl"))
    GTEST_SKIP() << "built without STXXL";
  std::string text = random_bytes(400'000, 1);
  for (char& letter : text) letter = "ac\0\xff"[letter & 3];
  text += text.substr(1000, 100);
  folder.write("text", text);
  folder.write(".stxxl", "disk=scratch,0,syscall unlink autogrow\n");

  std::vector<std::uint32_t> starts(text.size());
  std::iota(starts.begin(), starts.end(), 0);
  std::ranges::sort(starts, {},
                    [&](std::uint32_t at) { return std::string_view(text).substr(at); });
  for (const std::string sorting : {"squaresort", "stxxl"}) {
    const outcome run = shell("suffix-array-" + sorting + " text " + sorting + " 8");
    EXPECT_EQ(run.status, 0) << run.err;
    EXPECT_TRUE(same_bytes(read(sorting), to_bytes(starts))) << sorting;
  }
}

} // namespace
} // namespace squaresort::test
