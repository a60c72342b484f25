#include "formats/row_readers.hpp"
#include "support/array_fixture.hpp"
#include "support/instruction_sets.hpp"

#include <fmt/format.h>

namespace squaresort::test {
namespace {

using namespace detail;

TEST(RowReaders, AgreeOnAnyText) {
  const std::vector<std::string_view> regular{"a,",     "\"b\"\"\",", "\",\n\",", "\"\"\n",
                                              "cd\r\n", ",",          "\n"};
  const std::vector<std::string_view> wild{"\"", "\"", ",", ",",  "\n",
                                           "\n", " ",  "a", "\r", "\"\""};
  on_every_instruction_set([&] {
    for (std::uint64_t seed = 0; seed < 1500; ++seed) {
      const std::vector<std::string_view>& pieces = seed % 4 == 0 ? regular : wild;
      std::string text;
      const std::size_t size = seed % 500 == 0 ? 9000 : seed % (seed % 4 == 0 ? 200 : 30);
      while (text.size() < size) text += pieces[random_at(seed, text.size()) % pieces.size()];
      for (const quoting quotes : {quoting::csv, quoting::none, quoting::where_evident})
        ASSERT_STREQ(row_readers_differ(text, {',', '\n', quotes, 2}), nullptr) << text;
      ASSERT_STREQ(row_readers_differ(text, {.num_columns = 2, .escape = 'a'}), nullptr) << text;
      ASSERT_STREQ(
          row_readers_differ(text, {.separator = ' ', .num_columns = 2, .by_blanks = true}),
          nullptr)
          << text;
    }
  });
}

/// Rows on several devices, with few keys, a line break in a cell, and blank lines between some.
class TableJob : public array_fixture {
protected:
  static constexpr std::size_t num_rows = 60'000;
  static constexpr std::size_t num_inputs = 3;
  static constexpr std::string_view header = "n,note\n";

  TableJob() {
    std::vector<std::pair<std::uint64_t, std::string>> rows;
    job.inputs.clear();
    for (std::size_t input = 0; input < num_inputs; ++input) {
      std::string text(header);
      while (rows.size() < (input + 1) * num_rows / num_inputs) {
        const std::uint64_t noise = random_at(1, rows.size());
        rows.emplace_back(noise % 500, fmt::format("{},\"{}\n{:x}, {}\"\n", noise % 500, noise,
                                                   scramble(noise), rows.size()));
        text += rows.back().second + (rows.size() % 100 == 0 ? "\n" : "");
      }
      job.inputs.push_back(folder.write(on_device(input, "in.csv"), text));
    }
    std::ranges::stable_sort(rows, {}, [](const auto& row) { return row.first; });
    for (const auto& row : rows) expected += row.second;
    job.format.clear();
    job.keys = {"n:num"};
  }

  /// The job's outputs as one plain table.
  std::string unpacked() const {
    std::string table(header);
    for (const std::string& path : job.outputs) {
      const std::string part = read_unpacked(path);
      EXPECT_TRUE(part.starts_with(header));
      table += part.substr(header.size());
    }
    return table;
  }

  std::string expected{header};
};

TEST_F(TableJob, ResumesFromAnyStepWithItsFigures) {
  job.outputs = {folder / "0.csv.gz", folder / "1.csv.zst"};
  job.checkpoint = folder / "ck";
  int num_stops = 0;
  while (stopped_at(3) && num_stops < 8) ++num_stops;
  ASSERT_EQ(num_stops, 8);
  const report done = sort_files(job, settings);
  EXPECT_GT(done.resumed_bytes, 0U);
  EXPECT_EQ(done.records, num_rows);
  EXPECT_EQ(done.blank_rows, num_rows / 100);
  EXPECT_EQ(done.input_bytes, expected.size() - header.size());
  EXPECT_TRUE(same_bytes(unpacked(), expected));
  job.against = std::exchange(job.inputs, job.outputs);
  EXPECT_TRUE(check_files(job, settings).passed());
}

TEST_F(TableJob, ACheckpointIsForOneCompression) {
  job.checkpoint = folder / "ck";
  ASSERT_TRUE(stopped_at(2));
  job.output_compression = "zstd";
  EXPECT_THAT([&] { sort_files(job, settings); },
              testing::ThrowsMessage<usage_error>(testing::HasSubstr("another format or order")));
}

TEST_F(TableJob, ManyThreadsKeepTheOrderAndReportTheFirstFault) {
  settings.memory = 32 * mib;
  settings.threads = 6;
  job.outputs = {folder / "out.gz"};
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(unpacked(), expected));
  job.inputs = std::exchange(job.outputs, {folder / "out"});
  job.format = "csv";
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), expected));

  std::string faulty = expected + "x,1\n";
  for (int i = 0; i < 200'000; ++i) faulty += "y,1\n";
  job.inputs = {folder.write("faulty", faulty)};
  EXPECT_THAT([&] { sort_files(job, settings); },
              testing::ThrowsMessage<usage_error>(
                  testing::HasSubstr(fmt::format("line {} of", 2 * num_rows + 2))));
}

TEST_F(TableJob, TheSquareShapeTakesIt) {
  settings.shape = shape::square;
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), expected));
}

} // namespace
} // namespace squaresort::test
