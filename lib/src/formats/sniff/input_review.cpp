#include "formats/sniff/input_review.hpp"

#include "formats/sniff/file_names.hpp"
#include "formats/sniff/quoted_csv.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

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
                                 input.name(), found.kind,
                                 expected_text ? "plain lines" : "bare records", remedy),
                     about);
}

} // namespace

const container* input_review::identify(byte_reader& bytes, std::optional<char> terminator,
                                        const reading& how) {
  if (job_.as_is) return nullptr;
  if (const container* const found = identify_container(bytes, terminator, how.stop)) return found;
  // A decoder, or the job's own word, has dealt with the name.
  if (bytes.is_decoded || to_lower(job_.input_compression) != "auto") return nullptr;
  if (auto refusal =
          refuse_misnamed(bytes.origin().path,
                          bytes.peek(page_bytes, how.stop).substr(0, page_bytes), job_.outputs))
    object(bytes.origin(), std::move(*refusal), how);
  return nullptr;
}

void input_review::object_to(const container& found, const input_file& input, bool expected_text,
                             const reading& how) {
  object(input, refusal(found, input, expected_text), how);
}

void input_review::object(const input_file& input, usage_error refusal, const reading& how) {
  if (!how.should_be_sorted) throw std::move(refusal);
  const std::lock_guard lock(mutex_);
  suspects_.emplace(input.path, std::move(refusal));
}

void input_review::refuse_suspect(const input_file* input) const {
  const std::lock_guard lock(mutex_);
  const auto found = input != nullptr ? suspects_.find(input->path) : suspects_.begin();
  if (found != suspects_.end()) throw usage_error(found->second);
}

void input_review::doubt(warning notice) {
  const std::lock_guard lock(mutex_);
  if (!job_.as_is && warned_.insert(notice.message).second) waiting_.push_back(std::move(notice));
}

void input_review::look_for_quotes(byte_reader& text, char separator, const reading& how) {
  constexpr std::size_t sample_bytes = 32 * kib;
  if (job_.as_is || !how.is_first_look || found_quotes_ ||
      !is_quoted_csv(text.peek(sample_bytes, how.stop), separator) || found_quotes_.exchange(true))
    return;
  warn({text.origin().name() +
            " looks like CSV with quoted fields, but lines are split at every "
            "separator and line end, and quotes count as part of a key, so the order "
            "may not be the one that you mean",
        {{"format", "csv"}}});
}

void input_review::note_header(const input_file& input, std::string_view header, char terminator,
                               const reading& how) {
  const std::lock_guard lock(mutex_);
  if (how.is_first_look && !header.empty())
    headers_.note(how.input, input.name(), header, terminator);
}

void input_review::deliver(bool all_opened) {
  if (all_opened) {
    for (warning& each : std::exchange(headers_, {}).warnings()) warn(std::move(each));
  }
  std::unique_lock lock(mutex_);
  const std::vector<warning> due = std::exchange(waiting_, {});
  lock.unlock();
  if (job_.on_warning) std::ranges::for_each(due, job_.on_warning);
}

} // namespace squaresort::detail
