// libFuzzer targets for the parsers of users' text. run.sh builds one for each FUZZ_TARGET.
#include "config/config_file.hpp"
#include "records/field_order.hpp"
#include "records/line_key.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <cstdlib>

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

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t num_bytes) {
  try {
    FUZZ_TARGET({data, num_bytes});
  } catch (const squaresort::usage_error&) {
    return 0; // A refusal is a right answer. Any other exception is a finding.
  }
  return 0;
}
