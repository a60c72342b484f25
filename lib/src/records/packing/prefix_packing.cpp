#include "records/packing/prefix_packing.hpp"

#include "records/record_walk.hpp"
#include "records/shared_bytes.hpp"

namespace squaresort::detail {
namespace {

constexpr std::size_t longest_run = UINT8_MAX;

} // namespace

std::size_t pack_prefixes(const record_layout& layout, std::string_view previous,
                          std::string_view records, std::span<char> out) {
  char* at = out.data();
  const char* const end = at + out.size();
  const bool fits = for_each_record(records, layout, [&](std::string_view record) {
    const std::size_t shared =
        shared_bytes(std::exchange(previous, record), record.substr(0, longest_run));
    record.remove_prefix(shared);
    if (record.size() + record.size() / longest_run + 2 > static_cast<std::size_t>(end - at))
      return false;
    *at++ = static_cast<char>(shared);
    for (std::size_t run = longest_run; run == longest_run; record.remove_prefix(run)) {
      run = record.copy(at + 1, longest_run);
      *at = static_cast<char>(run);
      at += 1 + run;
    }
    return true;
  });
  return fits ? static_cast<std::size_t>(at - out.data()) : 0;
}

bool unpack_prefixes(std::string_view previous, std::string_view packed, std::span<char> records) {
  const auto take_length = [&packed] {
    const std::size_t length = packed.empty() ? SIZE_MAX : static_cast<std::uint8_t>(packed[0]);
    packed.remove_prefix(packed.empty() ? 0 : 1);
    return length;
  };
  const auto put = [&records](std::string_view from, std::size_t length) {
    if (length > std::min(from.size(), records.size())) return false;
    std::memcpy(records.data(), from.data(), length);
    records = records.subspan(length);
    return true;
  };
  while (!packed.empty()) {
    const char* const start = records.data();
    if (!put(previous, take_length())) return false;
    for (std::size_t run = longest_run; run == longest_run; packed.remove_prefix(run)) {
      run = take_length();
      if (!put(packed, run)) return false;
    }
    previous = {start, records.data()};
  }
  return records.empty();
}

} // namespace squaresort::detail
