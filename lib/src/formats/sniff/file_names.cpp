#include "formats/sniff/file_names.hpp"

#include "formats/sniff/compression.hpp"
#include "formats/sniff/containers.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

namespace squaresort::detail {
namespace {

constexpr std::string_view packed_suffixes =
    ".gz .bgz .zst .zstd .xz .bz2 .lz4 .tgz .txz .tbz2 .lzma .lzo .br .deflate .zz .snappy .zip "
    ".7z .rar .tar .gzip .bzip2 .zlib .z .sz .lz ";
constexpr std::string_view binary_suffixes =
    ".npy .npz .parquet .arrow .arrows .feather .avro .orc .xlsx .xls .ods .h5 .hdf5 .sqlite .bam "
    ".bcf .cram .pq ";
constexpr std::string_view text_suffixes = ".csv .tsv .json .jsonl .ndjson .txt ";

bool is_plain_text(std::string_view start) {
  const auto is_control = [](unsigned char c) {
    return c < ' ' &&
           std::string_view("\t\n\r\f\x1b").find(static_cast<char>(c)) == std::string_view::npos;
  };
  return std::ranges::none_of(start, is_control);
}

} // namespace

std::optional<usage_error> refuse_misnamed(const std::string& path, std::string_view start,
                                           const std::vector<std::string>& outputs) {
  const bool is_packed = has_suffix(path, packed_suffixes);
  if (start.empty() || (!is_packed && !has_suffix(path, binary_suffixes))) return std::nullopt;
  const auto is_input = [&](const std::string& output) {
    std::error_code missing;
    return std::filesystem::equivalent(path, output, missing);
  };
  if (is_plain_text(start) && std::ranges::none_of(outputs, is_input)) return std::nullopt;
  return usage_error(
      fmt::format("{} is named as {}, but its bytes are none that we can read; it may be damaged; "
                  "{} it with the program that made it, or else have its bytes taken as they are",
                  quote(path), is_packed ? "compressed or as an archive" : "another program's file",
                  is_packed ? "unpack" : "export"),
      {{"as-is"}});
}

void refuse_misleading_names(const file_job& job, std::string_view format,
                             std::string_view own_suffixes) {
  const auto is_text = [](const std::string& path) {
    return is_among_suffixes(suffix_of_contents(path), text_suffixes);
  };
  if (const auto text = std::ranges::find_if(job.inputs, is_text);
      own_suffixes.empty() && text != job.inputs.end()) {
    throw usage_error(
        fmt::format("{} is named as text, but would be cut into binary records of the format {}; "
                    "give its own format, or else have its bytes taken as they are",
                    quote(*text), format),
        {{"format"}, {"as-is"}});
  }
  const auto misleads = [&](const std::string& path) {
    const std::string suffix = suffix_of_contents(path);
    const auto has_it = [&](const std::string& input) {
      return suffix_of_contents(input) == suffix;
    };
    const bool is_its_separator = (suffix == ".tsv" && job.field_separator == '\t') ||
                                  (suffix == ".csv" && job.field_separator == ',');
    return (is_among_suffixes(suffix, binary_suffixes) ||
            is_among_suffixes(suffix, text_suffixes)) &&
           !is_among_suffixes(suffix, own_suffixes) && !is_its_separator &&
           std::ranges::none_of(job.inputs, has_it);
  };
  if (const auto output = std::ranges::find_if(job.outputs, misleads);
      output != job.outputs.end()) {
    throw usage_error(fmt::format("the output {} is named as another format, but a sort converts "
                                  "nothing, so it would be {}; give it another name",
                                  quote(*output), format),
                      {{"output"}});
  }
}

} // namespace squaresort::detail
