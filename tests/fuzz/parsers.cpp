// libFuzzer targets for the parsers of users' text. run.sh builds one for each FUZZ_TARGET.
#include "config/config_file.hpp"
#include "formats/cells/date_cells.hpp"
#include "formats/cells/number_cells.hpp"
#include "formats/jsonl/json_line.hpp"
#include "formats/jsonl/json_text.hpp"
#include "formats/npy/npy_header.hpp"
#include "formats/row_readers.hpp"
#include "records/fixed/field_order.hpp"
#include "records/keys/key_bytes.hpp"
#include "records/keys/line_key.hpp"
#include "support/sizes.hpp"

#include <squaresort/files.hpp>

#include <algorithm>
#include <cstdlib>
#include <fstream>

namespace {

using namespace squaresort::detail;

void require(bool condition) {
  if (!condition) std::abort();
}

[[maybe_unused]] void fuzz_size(std::string_view text) {
  const std::uint64_t value = parse_size(text, gib);
  require(parse_size(std::to_string(value) + "B") == value);
}

[[maybe_unused]] void fuzz_record_key(std::string_view text) {
  const key_field key = parse_key_field(text, 100);
  require(key.num_bytes > 0 && key.offset + key.num_bytes <= 100);
}

[[maybe_unused]] void fuzz_line_key(std::string_view text) {
  const std::string_view line = " one,two  three,,4";
  for (const auto separator : {std::optional<char>(), std::optional(',')}) {
    const std::string_view key = parse_line_key(text).find_in(line, separator);
    require(key.begin() >= line.begin() && key.end() <= line.end());
  }
}

[[maybe_unused]] void fuzz_config(std::string_view text) {
  if (text.find('~') != std::string_view::npos) return; // It would look up users by name.
  const configuration parsed = parse_config(text, "fuzz.conf");
  require(parsed.settings.memory == 0 || parsed.settings.memory >= min_user_memory);
}

[[maybe_unused]] void fuzz_rows(std::string_view text) {
  for (const quoting quotes : {quoting::csv, quoting::none, quoting::where_evident})
    require(squaresort::test::row_readers_differ(text, {',', '\n', quotes, 2}) == nullptr);
  require(squaresort::test::row_readers_differ(text, {.num_columns = 2, .escape = '\\'}) ==
          nullptr);
}

/// Keys stay within their room, and have none of the bytes that end them.
[[maybe_unused]] void fuzz_cells(std::string_view text) {
  std::vector<char> room(most_key_bytes(text.size()));
  const auto check = [&](char* end) {
    require(end == nullptr ||
            std::none_of(room.data(), end, [](char c) { return c == 0 || c == 1; }));
  };
  for (const auto put : {put_text, put_folded_text, put_natural_text})
    check(put(room.data(), text));
  for (const char mark : {'.', ','}) check(put_number_cell(room.data(), trim_cell(text), mark));
  for (const char* format : {"", "%d/%m/%y %I:%M:%S.%f %p %z", "%s", "%Y-%j"})
    check(put_date_cell(room.data(), text, date_format(format)));
}

/// A key, and after a line break a line of JSON.
[[maybe_unused]] void fuzz_json(std::string_view text) {
  const std::string_view path = text.substr(0, text.find('\n'));
  const json_key key{std::string(path)};
  require(!key.steps.empty());
  text = text.substr(std::min(path.size() + 1, text.size()));
  json_line line;
  if (line.parse(text.substr(0, text.find('\n'))) != nullptr) return;
  const json_scalar found = line.find(key);
  require(found.kind != json_scalar::number ||
          (!found.text.empty() && number_at(found.text) == found.text));
}

[[maybe_unused]] void fuzz_npy_header(std::string_view text) {
  const npy_header found = parse_npy_header(text, text.size() % 2 == 0);
  for (const npy_values& each : found.type.values)
    require(each.offset + each.count * each.value_bytes <= found.type.row_bytes);
  const std::string written = write_npy_header(found.type, found.num_rows);
  const npy_header again =
      parse_npy_header(written.substr(written[6] == 1 ? 10 : 12), written[6] == 3);
  require(again.type.name() == found.type.name() && again.num_rows == found.num_rows);
}

/// A whole file, through the decoders and the search for its dialect. The first byte is the job.
[[maybe_unused]] void fuzz_file(std::string_view text) {
  if (text.empty()) return;
  const unsigned choice = static_cast<unsigned char>(text.front());
  std::ofstream("file.input") << text.substr(1);
  squaresort::file_job job{.inputs = {"file.input"}, .format = choice % 2 == 0 ? "csv" : "tsv"};
  if ((choice & 2U) != 0) job.keys = {(choice & 4U) != 0 ? "a:num" : "2:natural"};
  job.no_header = (choice & 8U) != 0;
  job.header_prefix = (choice & 16U) != 0 ? "#" : "";
  job.header = (choice & 32U) != 0 ? 2 : 0;
  squaresort::plan_files(job, {.memory = 64 * mib, .threads = 1});
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t num_bytes) {
  try {
    FUZZ_TARGET({data, num_bytes});
  } catch (const squaresort::usage_error&) {
    return 0; // A refusal is a right answer. Any other exception is a finding.
  }
  return 0;
}
