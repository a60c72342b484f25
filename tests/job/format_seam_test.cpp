#include "formats/escaped_records.hpp"
#include "job/file_jobs.hpp"
#include "records/line_order.hpp"
#include "support/job_fixture.hpp"

namespace squaresort::test {
namespace {

using namespace detail;

// A format and a filter that only this file knows, to show that the seam is enough for them.

std::string with_length(std::string_view bytes) {
  return static_cast<char>(bytes.size()) + std::string(bytes);
}

/// Strings of any bytes, each after its length.
struct counted_strings final : file_format {
  struct reading final : record_reader {
    explicit reading(byte_reader from) : bytes(std::move(from)) {}
    [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
    std::size_t read(std::span<char> into, const std::stop_token& stop) override {
      for (char length = 0; ready.size() < into.size() && bytes.read({&length, 1}, stop) == 1;) {
        std::string text(static_cast<std::size_t>(length), '\0');
        bytes.read(text, stop);
        append_escaped(ready, text);
      }
      const std::size_t got = ready.copy(into.data(), into.size());
      ready.erase(0, got);
      return got;
    }
    byte_reader bytes;
    std::string ready;
  };

  struct writing final : record_writer {
    [[nodiscard]] std::string_view restore(std::string_view records,
                                           std::string& room) const override {
      for (room.clear(); !records.empty();
           records.remove_prefix(escaped_layout.first(records).size())) {
        std::string text;
        append_unescaped(text, escaped_layout.first(records));
        room += with_length(text);
      }
      return room;
    }
  };

  counted_strings() {
    line_options lines;
    lines.terminator = escaped_layout.terminator;
    order = checking_order = make_line_order(lines);
    writer = std::make_shared<writing>();
  }
  [[nodiscard]] std::unique_ptr<record_reader>
  reader(byte_reader bytes, std::size_t /*max_header_bytes*/,
         const std::stop_token& /*stop*/) const override {
    return std::make_unique<reading>(std::move(bytes));
  }
};

std::string inverted(std::string_view bytes) {
  std::string result(bytes);
  for (char& c : result) c = static_cast<char>(~c);
  return result;
}

struct inverting final : byte_filter {
  struct decoding final : byte_source {
    explicit decoding(byte_reader from) : bytes(std::move(from)) {}
    [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
    std::size_t read(std::span<char> into, const std::stop_token& stop) override {
      bytes.peek(page_bytes, stop);
      return inverted(view(into.first(bytes.read(into, stop)))).copy(into.data(), into.size());
    }
    byte_reader bytes;
  };

  [[nodiscard]] bool reads(std::string_view path, std::string_view /*start*/) const override {
    return writes(path);
  }
  [[nodiscard]] bool writes(std::string_view path) const override { return path.ends_with(".not"); }
  [[nodiscard]] std::unique_ptr<byte_source> decoder(byte_reader encoded) const override {
    return std::make_unique<decoding>(std::move(encoded));
  }
  [[nodiscard]] std::string encode(std::string_view plain) const override {
    return inverted(plain);
  }
};

using FormatSeam = job_fixture;

TEST_F(FormatSeam, TakesRecordsOfAnyBytesThroughAFilterAndACheckpoint) {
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
  format.filters.push_back(std::make_shared<inverting>());
  job.inputs = {folder.write("plain", files[0]), folder.write("in.not", inverted(files[1]))};
  job.outputs = {folder / "out.not"};
  job.checkpoint = folder / "ck";
  ASSERT_TRUE(stopped_at(4, [&](const options& brief) { detail::sort_files(job, format, brief); }));
  EXPECT_GT(detail::sort_files(job, format, settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(inverted(read("out.not")), expected));

  job.against = std::exchange(job.inputs, job.outputs);
  EXPECT_TRUE(detail::check_files(job, format, settings).passed());
}

} // namespace

} // namespace squaresort::test
