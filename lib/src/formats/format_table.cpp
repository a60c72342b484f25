#include "formats/file_format.hpp"
#include "formats/lines/line_format.hpp"
#include "formats/npy/npy_format.hpp"
#include "formats/order_description.hpp"
#include "formats/raw/raw_format.hpp"
#include "formats/table/table_format.hpp"
#include "support/text.hpp"

#include <array>

namespace squaresort::detail {
namespace {

struct known_format {
  const char* examples;
  bool (*has_name)(std::string_view name);
  std::unique_ptr<file_format> (*make)(const file_job& job, const format_context& context);
  bool is_its_suffix = false;
};

template <auto Make>
std::unique_ptr<file_format> without_context(const file_job& job,
                                             const format_context& /*context*/) {
  return Make(job);
}

constexpr std::array known_formats{
    known_format{"csv, tsv", is_table_format, without_context<make_table_format>, true},
    known_format{"lines", [](std::string_view name) { return name == "lines"; }, make_line_format},
    known_format{"npy", [](std::string_view name) { return name == "npy"; },
                 without_context<make_npy_format>, true},
    known_format{"a number type such as u64 or f32be, record:SIZE or gensort", is_raw_format,
                 without_context<make_raw_format>},
};

} // namespace

std::string format_name(const file_job& job) {
  if (!job.format.empty() || job.inputs.empty()) return to_lower(job.format);
  const std::string suffix = suffix_of_contents(job.inputs.front());
  std::string name = std::string(suffix).erase(0, 1);
  const auto has_it = [&](const std::string& path) { return suffix_of_contents(path) == suffix; };
  const auto names_it = [&](const known_format& each) {
    return each.is_its_suffix && each.has_name(name);
  };
  if (!std::ranges::all_of(job.inputs, has_it) || std::ranges::none_of(known_formats, names_it))
    name.clear();
  return name;
}

std::unique_ptr<file_format> make_format(const file_job& job, const format_context& context) {
  const std::string name = format_name(job);
  std::string examples;
  for (const known_format& each : known_formats) {
    examples += (examples.empty() ? "" : ", ") + std::string(each.examples);
    if (!each.has_name(name)) continue;
    std::unique_ptr<file_format> format = each.make(job, context);
    complete_format(*format, name, job);
    return format;
  }
  throw usage_error((name.empty() ? "no format is given, and the inputs do not all end in .csv, in "
                                    ".tsv or in .npy"
                                  : "unknown format " + quote(name)) +
                        "; use " + examples,
                    {{"format"}});
}

void complete_format(file_format& format, std::string_view name, const file_job& job) {
  format.codecs = compression(job);
  format.description.insert(0, describe_order(name, job, format.codecs));
  format.review = std::make_shared<input_review>(job);
}

} // namespace squaresort::detail
