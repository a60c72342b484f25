#include "formats/sniff/input_review.hpp"

#include "formats/sniff/quoted_csv.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

usage_error refusal(const container& found, const input_file& input, bool expected_text) {
  std::string remedy(found.advice);
  if (!found.command.empty()) {
    // Archivers cannot be left without a file name.
    const bool needs_name = found.command.starts_with("tar") ||
                            found.command.starts_with("unzip") || found.command.starts_with("7z");
    const std::string operand = input.path != "-" ? " " + shell_word(input.path)
                                : needs_name      ? " FILE"
                                                  : "";
    remedy = fmt::format("convert it: {}{} | squaresort sort ...", found.command, operand);
  }
  std::vector<setting> about{{"as-is"}};
  if (found.decoder != nullptr) {
    remedy.insert(0, "say how it is compressed, or ");
    about.insert(about.begin(), {"input-compression", std::string(found.decoder->name)});
  }
  if (!found.format.empty()) about.insert(about.begin(), {"format", std::string(found.format)});
  return usage_error(fmt::format("{} is {}, not {}; {}; or else have its bytes taken as they are",
                                 input.name, found.kind,
                                 expected_text ? "plain lines" : "bare records", remedy),
                     about);
}

} // namespace

input_review::input_review(const file_job& job) : as_is_(job.as_is) {
  for (const std::string& path : job.inputs) places_.emplace(path, places_.size());
}

const container* input_review::identify(byte_reader& bytes, std::optional<char> terminator,
                                        const std::stop_token& stop) const {
  return as_is_ ? nullptr : identify_container(bytes, terminator, stop);
}

void input_review::object_to(const container& found, const input_file& input, bool expected_text) {
  if (!is_checked(input)) throw refusal(found, input, expected_text);
  const std::lock_guard lock(mutex_);
  suspects_.emplace(input.path, refusal(found, input, expected_text));
}

void input_review::warn(warning notice) {
  const std::lock_guard lock(mutex_);
  if (!as_is_ && warned_.insert(notice.message).second) waiting_.push_back(std::move(notice));
}

void input_review::look_for_quotes(byte_reader& text, char separator, const std::stop_token& stop) {
  constexpr std::size_t sample_bytes = 32 * kib;
  std::unique_lock lock(mutex_);
  if (as_is_ || found_quotes_ || !searched_for_quotes_.insert(text.origin().path).second) return;
  lock.unlock();
  if (!is_quoted_csv(text.peek(sample_bytes, stop), separator)) return;
  lock.lock();
  if (std::exchange(found_quotes_, true)) return;
  waiting_.push_back({text.origin().name +
                          " looks like CSV with quoted fields, but lines are split at every "
                          "separator and line end, and quotes count as part of a key, so the order "
                          "may not be the one that you mean",
                      {{"format", "csv"}}});
}

void input_review::note_header(const input_file& input, std::string_view header, char terminator) {
  // There may be thousands of inputs, so little is kept of each.
  constexpr std::size_t most_lines = 8;
  constexpr std::size_t excerpt_bytes = 60;
  const auto place = places_.find(input.path);
  if (as_is_ || header.empty() || places_.size() < 2 || place == places_.end()) return;
  header_note note{input.name, {}, {}};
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
  const std::lock_guard lock(mutex_);
  headers_.emplace(place->second, std::move(note));
}

std::vector<warning> input_review::dropped_headers() const {
  constexpr std::size_t most_named = 10;
  std::vector<warning> warnings;
  std::size_t num_differing = 0;
  for (const auto& [place, note] : headers_) {
    const header_note& kept = headers_.begin()->second;
    const auto line = static_cast<std::size_t>(
        std::ranges::mismatch(note.line_hashes, kept.line_hashes).in1 - note.line_hashes.begin());
    if (line == note.line_hashes.size() || ++num_differing > most_named) continue;
    warnings.push_back(
        {fmt::format("line {} of {}, {}, is dropped as a header, but is not in the "
                     "header of {}, which is kept",
                     line + 1, note.input_name, note.excerpts[line], kept.input_name),
         {{"header"}}});
  }
  if (num_differing > most_named) {
    warnings.push_back({fmt::format("{} more inputs have another header, which is dropped too",
                                    num_differing - most_named),
                        {{"header"}}});
  }
  return warnings;
}

void input_review::deliver(const file_job& job, bool all_opened) {
  std::unique_lock lock(mutex_);
  std::vector<warning> due = std::exchange(waiting_, {});
  if (all_opened && !std::exchange(compared_headers_, true))
    std::ranges::move(dropped_headers(), std::back_inserter(due));
  lock.unlock();
  if (job.on_warning) std::ranges::for_each(due, job.on_warning);
}

void input_review::begin_check(const file_job& job) {
  checked_ = {job.inputs.begin(), job.inputs.end()};
  for (const std::string& path : job.against) checked_.erase(path);
}

void input_review::refuse_suspect(const input_file* input) const {
  const std::lock_guard lock(mutex_);
  const auto found = input != nullptr ? suspects_.find(input->path) : suspects_.begin();
  if (found != suspects_.end()) throw usage_error(found->second);
}

} // namespace squaresort::detail
