#include "formats/text/keyed_rows.hpp"
#include "job/file_jobs.hpp"
#include "records/lines/keyed_order.hpp"
#include "support/job_fixture.hpp"

#include <fmt/format.h>

namespace squaresort::test {
namespace {

using namespace detail;

// A format that only this file knows, to show that the seam is enough for one.

std::string with_length(std::string_view bytes) {
  return static_cast<char>(bytes.size()) + std::string(bytes);
}

/// Strings of any bytes, each after its length.
struct counted_strings : file_format {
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

  [[nodiscard]] format_traits traits() const override { return {.carries_keys = true}; }
  [[nodiscard]] const record_order& order() const override { return *keyed; }
  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                      const reading& how) override {
    return std::make_unique<keyed_row_reader>(std::move(bytes), std::make_unique<converter>(),
                                              how.limits, 0);
  }
  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return restore_keyed_rows(records, room);
  }

  std::unique_ptr<record_order> keyed = make_keyed_order();
};

/// The same, but written in pages, each after its length. A footer lists where they begin.
struct paged_strings final : counted_strings {
  struct page_writer final : record_writer {
    std::string begin(const preamble& /*found*/, std::uint64_t /*record_bytes*/) override {
      return "TOP\n";
    }
    std::string_view encode(std::string_view records, std::string& room) override {
      page += records;
      return room = page.size() >= 50'000 ? flush() : "";
    }
    std::string flush() override {
      if (page.empty()) return {};
      starts += fmt::format("{} ", size);
      const std::string bytes = fmt::format("{}\n{}", page.size(), page);
      page.clear();
      size += bytes.size();
      return bytes;
    }
    std::string finish() override {
      const std::string last = flush();
      return last + "0\n" + starts;
    }
    [[nodiscard]] std::string state() const override { return fmt::format("{}:{}", size, starts); }
    void resume(std::string_view saved) override {
      size = std::stoull(std::string(saved));
      starts = saved.substr(saved.find(':') + 1);
    }

    std::string page;
    std::string starts;
    std::uint64_t size = 4;
  };

  [[nodiscard]] format_traits traits() const override {
    return {.carries_keys = true, .keeps_state = true};
  }
  [[nodiscard]] std::unique_ptr<record_writer> writer() const override {
    return std::make_unique<page_writer>();
  }
};

/// The strings of such a file, whose footer must be right.
std::string without_pages(const std::string& file) {
  EXPECT_TRUE(file.starts_with("TOP\n"));
  std::string strings;
  std::string starts;
  for (std::size_t at = 4;;) {
    const std::size_t length = std::stoull(file.substr(at, 20));
    const std::size_t body = file.find('\n', at) + 1;
    if (length == 0) {
      EXPECT_EQ(file.substr(body), starts);
      return strings;
    }
    starts += fmt::format("{} ", at);
    strings += file.substr(body, length);
    at = body + length;
  }
}

class FormatSeam : public job_fixture {
protected:
  FormatSeam() {
    std::vector<std::string> strings;
    std::array<std::string, 2> files;
    for (const std::uint64_t seed : make_keys("uniform", 60'000)) {
      std::string text = random_bytes(seed % 100, seed);
      for (char& c : text) c = "\0\1\2\n\xff"[static_cast<unsigned char>(c) % 5];
      files.at(strings.size() % 2) += with_length(text);
      strings.push_back(text);
    }
    for (const std::string& text : stably_sorted(strings)) expected += with_length(text);
    job.inputs = {folder.write("a", files[0]), folder.write("b", files[1])};
    job.checkpoint = folder / "ck";
  }

  std::string expected;
};

TEST_F(FormatSeam, TakesAWriterWithStateThroughPartsCodecsAndResumes) {
  paged_strings format;
  job.outputs = {folder / "0", folder / "1.gz", folder / "2.zst"};
  settings.memory = 4 * mib;
  int num_stops = 0;
  while (stopped_at(2, [&](const options& brief) { detail::sort_files(job, format, brief); }))
    ASSERT_LT(++num_stops, 200);
  EXPECT_GT(num_stops, 3);
  std::string found;
  for (const std::string& path : job.outputs) found += without_pages(read_unpacked(path));
  EXPECT_TRUE(same_bytes(found, expected));
}

TEST_F(FormatSeam, TakesRecordsOfAnyBytesThroughACheckpoint) {
  counted_strings format;
  ASSERT_TRUE(stopped_at(4, [&](const options& brief) { detail::sort_files(job, format, brief); }));
  EXPECT_GT(detail::sort_files(job, format, settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(read("out"), expected));

  job.against = std::exchange(job.inputs, job.outputs);
  EXPECT_TRUE(detail::check_files(job, format, settings).passed());
}

} // namespace

} // namespace squaresort::test
