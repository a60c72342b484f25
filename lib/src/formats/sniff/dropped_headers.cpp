#include "formats/sniff/dropped_headers.hpp"

#include "support/bytes.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {

void dropped_headers::note(std::size_t input, const std::string& input_name,
                           std::string_view header, char terminator) {
  constexpr std::size_t most_lines = 8;
  constexpr std::size_t excerpt_bytes = 60;
  header_note note{input_name, {}, {}};
  while (!header.empty()) {
    std::string_view line = header.substr(0, header.find(terminator));
    header.remove_prefix(line.size() + 1);
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (note.excerpts.size() == most_lines) {
      note.line_hashes.back() = scramble(note.line_hashes.back()) + hash_bytes(line);
      continue;
    }
    note.line_hashes.push_back(hash_bytes(line));
    note.excerpts.push_back(quote(line.substr(0, excerpt_bytes)) +
                            (line.size() > excerpt_bytes ? "..." : ""));
  }
  if (note.excerpts.size() == most_lines) note.excerpts.back() += " or one after it";

  constexpr std::size_t most_notes = 64;
  const auto same = std::ranges::find_if(notes_, [&](const auto& each) {
    return each.first < input && each.second.line_hashes == note.line_hashes;
  });
  if (same != notes_.end()) ++same->second.num_inputs;
  else if (notes_.size() < most_notes || input < notes_.begin()->first)
    notes_.emplace(input, std::move(note));
  else ++num_unnoted_;
}

std::vector<warning> dropped_headers::warnings() const {
  constexpr std::size_t most_named = 10;
  std::vector<warning> found;
  std::size_t num_differing = num_unnoted_;
  for (const auto& [input, note] : notes_) {
    const header_note& kept = notes_.begin()->second;
    const auto line = static_cast<std::size_t>(
        std::ranges::mismatch(note.line_hashes, kept.line_hashes).in1 - note.line_hashes.begin());
    if (line == note.line_hashes.size()) continue;
    num_differing += note.num_inputs;
    if (found.size() == most_named) continue;
    found.push_back({fmt::format("line {} of {}, {}, is dropped as a header, but is not in the "
                                 "header of {}, which is kept",
                                 line + 1, note.input_name, note.excerpts[line], kept.input_name),
                     {{"header"}}});
  }
  if (num_differing > found.size())
    found.push_back({fmt::format("{} more inputs have another header, which is dropped too",
                                 num_differing - found.size()),
                     {{"header"}}});
  return found;
}

} // namespace squaresort::detail
