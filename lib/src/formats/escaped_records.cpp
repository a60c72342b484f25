#include "formats/escaped_records.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

constexpr char escape = 1;

} // namespace

void append_escaped(std::string& records, std::string_view bytes) {
  for (const auto* at = bytes.begin();; ++at) {
    const auto* const special =
        std::find_if(at, bytes.end(), [](char c) { return c == 0 || c == escape; });
    records.append(at, special);
    if (special == bytes.end()) break;
    records += {escape, static_cast<char>(*special + 1)};
    at = special;
  }
  records += escaped_layout.terminator;
}

void append_unescaped(std::string& bytes, std::string_view record) {
  record.remove_suffix(1);
  for (std::size_t at = record.find(escape); at != std::string_view::npos;
       at = record.find(escape)) {
    bytes.append(record, 0, at) += static_cast<char>(record.at(at + 1) - 1);
    record.remove_prefix(at + 2);
  }
  bytes += record;
}

} // namespace squaresort::detail
