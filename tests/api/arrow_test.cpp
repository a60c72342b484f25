#include "api/arrow_tables.hpp"
#include "formats/arrow/row_decoder.hpp"
#include "formats/arrow/row_encoder.hpp"
#include "support/data.hpp"
#include "support/files.hpp"
#include "support/watched_calls.hpp"

namespace squaresort::test {
namespace {

namespace codec = detail::arrow_rows;
using testing::HasSubstr;

class SortArrow : public testing::Test {
protected:
  void TearDown() override {
    if (output.release != nullptr) output.release(&output);
    EXPECT_EQ(table.num_unreleased, 0);
  }

  report sort_by(const std::vector<std::string>& keys) {
    if (output.release != nullptr) output.release(&output);
    output = table.stream();
    return sort_arrow(&output, keys, &output, settings);
  }

  /// The batches are read only after the stream has gone. Returns its error.
  int read_result(std::vector<arrow_row>& into) {
    std::vector<codec::owned<ArrowArray>> batches;
    int code = 0;
    for (ArrowArray next{};
         (code = output.get_next(&output, &next)) == 0 && next.release != nullptr;)
      batches.emplace_back(next);
    if (ArrowArray next{}; code != 0) {
      message = output.get_last_error(&output);
      EXPECT_EQ(output.get_next(&output, &next), code) << "no batch follows a failure";
    }
    output.release(&output);
    for (const auto& batch : batches) append_rows(*batch, into);
    return code;
  }

  template <class Error> void expect_refusal(const std::string& key, const std::string& words) {
    EXPECT_THAT([&] { sort_by({key}); }, testing::ThrowsMessage<Error>(HasSubstr(words)));
    EXPECT_EQ(output.release, nullptr);
  }

  temp_folder folder;
  options settings{.memory = 2 * detail::mib, .threads = 3, .disks = {folder.path()}};
  const std::vector<arrow_row> rows = make_arrow_rows(80'000);
  arrow_table table{rows};
  ArrowArrayStream output{};
  std::string message;
};

TEST_F(SortArrow, OrdersStablyInMemoryAndOnDisk) {
  std::vector<arrow_row> expected = rows;
  // An empty optional is less than any other.
  std::ranges::stable_sort(expected, std::greater<>(), &arrow_row::number);
  for (const std::int64_t batch_rows : {1, 777, 80'000}) {
    table.batch_rows = batch_rows;
    settings.memory = (batch_rows == 777 ? 32 : 2) * detail::mib;
    const report done = sort_by({"number:desc"});
    EXPECT_EQ(done.records, rows.size());
    EXPECT_EQ(done.bytes_written == 0, batch_rows == 777);
    EXPECT_EQ(table.num_unreleased, 0);
    std::vector<arrow_row> sorted;
    EXPECT_EQ(read_result(sorted), 0);
    EXPECT_TRUE(sorted == expected);
  }
}

TEST_F(SortArrow, RefusesKeysAndTypesBeforeAnyWork) {
  expect_refusal<usage_error>("numbr", "did you mean 'number'");
  expect_refusal<usage_error>("number:nocase", "'number' holds no text");
  expect_refusal<usage_error>("word:desc:natural", "COLUMN[:TYPE][:desc][:nullsfirst]");
  for (const char* const format : {"?", "", "d:5", "d:5,2,100", "w:-1", "+l", "+ud:0,0", "ts"}) {
    table.fields[1].format = format;
    expect_refusal<usage_error>("number", "'word' cannot be carried");
  }
  EXPECT_EQ(table.rows_given, 0);
  EXPECT_THROW(sort_arrow(&output, {}, &output), usage_error);
}

TEST_F(SortArrow, RefusesArraysThatContradictThemselves) {
  const std::int32_t offset = std::exchange(table.offsets[5000], table.offsets[4999] - 1);
  expect_refusal<usage_error>("number", "'word' is not valid Arrow: its offsets");
  table.offsets[5000] = offset;
  table.arrays[0].length -= 1;
  expect_refusal<usage_error>("word", "'number' is not valid Arrow: it is shorter");
  table.arrays[1].n_buffers = 2;
  expect_refusal<usage_error>("word", "too few buffers");
}

TEST_F(SortArrow, PassesOnFailuresOfTheProducerAndTheCallback) {
  table.error_at_end = EINVAL;
  expect_refusal<usage_error>("word", "the producer's words");
  table.error_at_end = EIO;
  expect_refusal<io_error>("word", "the producer's words");
  settings.progress = [](const progress& now) {
    if (now.bytes_done > 0) throw std::range_error("mine");
  };
  expect_refusal<std::range_error>("word", "mine");
}

TEST_F(SortArrow, ReportsAFailingDiskOnEitherSide) {
  std::atomic<int> error = ENOSPC;
  const watched_calls failing(settings, [&](const watched_calls::call&) { return error.load(); });
  expect_refusal<io_error>("word", folder.path());

  error = 0;
  sort_by({"word"});
  error = EIO;
  std::vector<arrow_row> sorted;
  EXPECT_EQ(read_result(sorted), EIO);
  EXPECT_THAT(message, HasSubstr(folder.path()));
  EXPECT_LT(sorted.size(), rows.size());
}

TEST_F(SortArrow, HeedsAStopRequestWhileItIsRead) {
  std::stop_source stop;
  settings.stop_token = stop.get_token();
  sort_by({"word"});
  stop.request_stop();
  std::vector<arrow_row> sorted;
  EXPECT_EQ(read_result(sorted), ECANCELED);
  EXPECT_THROW(sort_by({"word"}), cancelled);
}

/// The records of `rows`, encoded in slices of `step`.
std::string encoded_rows(const std::vector<arrow_row>& rows, std::size_t step) {
  arrow_table table(rows);
  ArrowSchema given = table.schema();
  const codec::field schema = codec::import_schema(given);
  const std::array<std::string, 2> keys{"number", "word:desc"};
  const codec::row_encoder encoder(schema, codec::parse_keys(schema, keys), detail::mib);
  const ArrowArray batch = table.batch(0, std::ssize(rows));
  const codec::array_view view(schema, batch);
  detail::growing_buffer records;
  for (std::size_t done = 0; done < rows.size();)
    done += encoder.encode(view, {done, std::min(step, rows.size() - done)}, records, 50'000);
  return std::string(records.bytes());
}

TEST(ArrowRows, HaveTheBytesThatCheckpointsStore) {
  using namespace std::string_literals;
  EXPECT_EQ(encoded_rows({{-300, "a"}, {std::nullopt, "\xf6"}}, 1),
            "\x7e\xfd\xd4\x81\xa0\xfe\1\xf5\xa1\xf4\xf4\x97\0"
            "\xff\x81\x0b\xfe\1\xf6\xf4\1\2\0"s);
}

TEST(ArrowRows, DependOnNoSlicingAndDecodeFromAnyStretch) {
  const std::vector<arrow_row> rows = make_arrow_rows(5000);
  const std::string records = encoded_rows(rows, rows.size());
  EXPECT_TRUE(encoded_rows(rows, 7) == records);
  EXPECT_EQ(std::ranges::count(records, '\0'), std::ssize(rows));

  arrow_table other({});
  const codec::field schema = codec::import_schema(other.schema());
  std::vector<arrow_row> decoded;
  for (std::string_view rest = records; !rest.empty();) {
    const std::size_t before = decoded.size();
    append_rows(*codec::row_decoder(schema).decode(rest, 10'000), decoded);
    EXPECT_LT(decoded.size() - before, 400U);
  }
  EXPECT_TRUE(decoded == rows);
}

} // namespace
} // namespace squaresort::test
