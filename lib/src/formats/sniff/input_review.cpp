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

void input_review::look_for_quotes(byte_reader& text, char separator, const reading& how) const {
  constexpr std::size_t start_bytes = 32 * kib;
  if (is_lenient(how) || job_.keys.empty() || !how.is_first_look ||
      !is_quoted_csv(text.peek(start_bytes, how.stop), separator))
    return;
  throw usage_error(text.origin().name() +
                        " looks like CSV with quoted fields, but lines are split at every "
                        "separator and line end, and quotes count as part of a key; sort it as a "
                        "table, or else have the lines taken as they are",
                    {{"format", "csv"}, {"lenient"}});
}

void input_review::note_header(const input_file& input, std::string_view header, char terminator,
                               const reading& how) {
  if (is_lenient(how) || !how.is_first_look || header.empty()) return;
  const std::lock_guard lock(mutex_);
  std::string dropped(header);
  std::string dropped_name = input.name();
  // Files are seen before pipes, so an earlier input may come later.
  if (how.input < header_input_) {
    header_input_ = how.input;
    header_.swap(dropped);
    header_input_name_.swap(dropped_name);
  }
  const auto take_line = [terminator](std::string_view& lines) {
    const std::string_view line = lines.substr(0, lines.find(terminator));
    lines.remove_prefix(std::min(line.size() + 1, lines.size()));
    return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0));
  };
  std::string_view kept = header_;
  std::string_view rest = dropped;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const std::string_view line = take_line(rest);
    if (line == take_line(kept)) continue;
    throw usage_error(
        fmt::format(
            "line {} of {}, {}, would be dropped as a header, but is not in the header of "
            "{}, which is kept; give all inputs the same header, or else have them taken as "
            "they are",
            number, dropped_name, quote(start_of_text(line, 60)), header_input_name_),
        {{job_.header > 0 ? "header" : "header-prefix"}, {"lenient"}});
  }
}

} // namespace squaresort::detail
