#include "formats/text/keyed_rows.hpp"
#include "job/file_jobs.hpp"
#include "records/lines/keyed_order.hpp"
#include "support/job_fixture.hpp"

namespace squaresort::test {
namespace {

using namespace detail;

// A format that only this file knows, to show that the seam is enough for one.

std::string with_length(std::string_view bytes) {
  return static_cast<char>(bytes.size()) + std::string(bytes);
}

/// Strings of any bytes, each after its length.
struct counted_strings final : file_format {
  struct converter final : block_converter {
    converter() : block_converter('\n') {}
    [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
      std::size_t at = 0;
      while (at < text.size() && at + text[at] < text.size()) at += text[at] + 1;
      return at;
    }
    void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
      while (!text.empty() && into.out.size() < most_bytes) {
        const std::string_view row = text.substr(0, text[0] + 1);
        into.out.keep(put_text(into.out.room(most_key_bytes(row.size())), row.substr(1)));
        end_keyed_row(into.out, row, {}, true);
        text.remove_prefix(row.size());
      }
    }
  };

  counted_strings() {
    order = checking_order = make_keyed_order();
    writer = std::make_shared<keyed_row_writer>();
  }
  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes, const read_limits& limits,
                                                      const std::stop_token& /*stop*/) override {
    return std::make_unique<keyed_row_reader>(std::move(bytes), std::make_unique<converter>(),
                                              limits, 0);
  }
};

using FormatSeam = job_fixture;

TEST_F(FormatSeam, TakesRecordsOfAnyBytesThroughACheckpoint) {
  std::vector<std::string> strings;
  std::array<std::string, 2> files;
  for (const std::uint64_t seed : make_keys("uniform", 60'000)) {
    std::string text = random_bytes(seed % 100, seed);
    for (char& c : text) c = "\0\1\2\n\xff"[static_cast<unsigned char>(c) % 5];
    files.at(strings.size() % 2) += with_length(text);
    strings.push_back(text);
  }
  std::string expected;
  for (const std::string& text : stably_sorted(strings)) expected += with_length(text);

  counted_strings format;
  job.inputs = {folder.write("a", files[0]), folder.write("b", files[1])};
  job.checkpoint = folder / "ck";
  ASSERT_TRUE(stopped_at(4, [&](const options& brief) { detail::sort_files(job, format, brief); }));
  EXPECT_GT(detail::sort_files(job, format, settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(read("out"), expected));

  job.against = std::exchange(job.inputs, job.outputs);
  EXPECT_TRUE(detail::check_files(job, format, settings).passed());
}

} // namespace

} // namespace squaresort::test
