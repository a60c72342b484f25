#include "formats/sniff/compression.hpp"

#include "formats/sniff/containers.hpp"
#include "io/files/output_place.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

const codec* codec_of_suffix(const std::string& path) {
  const auto* const found = std::ranges::find_if(
      all_codecs, [&](const codec* each) { return has_suffix(path, each->suffixes); });
  return found == all_codecs.end() ? nullptr : *found;
}

/// Null for "none".
const codec* codec_named(std::string_view name, const char* setting_name) {
  if (name == "none") return nullptr;
  std::string known = "auto, none";
  for (const codec* each : all_codecs) {
    if (name == each->name || has_suffix("a." + std::string(name), each->suffixes)) return each;
    known += ", " + std::string(each->name);
  }
  throw usage_error("unknown compression " + quote(name) + "; choose from " + known,
                    {{setting_name}});
}

codec_choice with_level(const codec* kind, std::optional<int> level) {
  if (kind == nullptr) return {};
  const codec_library& library = kind->library();
  if (level && (*level < library.least_level || *level > library.most_level)) {
    throw usage_error(fmt::format("{} has the levels {} to {}, not {}", kind->name,
                                  library.least_level, library.most_level, *level),
                      {{"output-compression"}});
  }
  return {kind, level.value_or(library.usual_level)};
}

} // namespace

compression::compression(const file_job& job) {
  const std::string input = to_lower(job.input_compression);
  if (input != "auto") input_ = codec_named(input, "input-compression");
  else if (job.as_is) input_ = nullptr;

  const std::string output = to_lower(job.output_compression);
  const std::size_t colon = output.find(':');
  try {
    if (colon != std::string::npos)
      output_level_ = static_cast<int>(parse_count(output.substr(colon + 1), 0, 1000));
  } catch (const usage_error& cause) {
    throw usage_error("bad level in " + quote(output) + ": " + cause.what(),
                      {{"output-compression"}});
  }
  if (const std::string name = output.substr(0, colon); name != "auto")
    output_ = with_level(codec_named(name, "output-compression"), output_level_);
}

const codec* compression::of_input(byte_reader& bytes, evidence needed, char terminator,
                                   const std::stop_token& stop) const {
  if (input_) return *input_;
  const codec* const named = codec_of_suffix(bytes.origin().path);
  // Such a file has been cut within its magic.
  if (named != nullptr && named->magic.starts_with(bytes.peek(page_bytes, stop))) return named;
  if (named == nullptr && needed == evidence::first_bytes_and_suffix) return nullptr;
  const container* const found = identify_container(
      bytes, needed == evidence::first_bytes ? std::optional(terminator) : std::nullopt, stop);
  return found == nullptr ? nullptr : found->decoder;
}

codec_choice compression::of_output(const std::string& path) const {
  if (output_) return *output_;
  // A link's own name goes first, and then that of the file to which it leads.
  for (const std::string& name : {path, output_place(path).target.native()}) {
    if (const codec* const kind = codec_of_suffix(name)) return with_level(kind, output_level_);
    if (!has_suffix(name,
                    ".tgz .txz .tbz2 .lzma .lz .lzo .br .deflate .zz .snappy .zip .npz .7z .rar "))
      continue;
    throw usage_error("the output " + quote(name) +
                          " is named as a kind of file that we cannot write; end its name in .gz, "
                          ".zst, .xz, .bz2 or .lz4, or say how it is to be compressed",
                      {{"output-compression"}});
  }
  return {};
}

std::string suffix_of_contents(const std::string& path) {
  std::filesystem::path name = to_lower(path);
  if (codec_of_suffix(path) != nullptr) name = name.stem();
  return name.extension();
}

} // namespace squaresort::detail
