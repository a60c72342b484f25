#include "formats/file_format.hpp"

#include <array>

#include "formats/line_format.hpp"
#include "formats/order_description.hpp"
#include "formats/raw_format.hpp"
#include "support/text.hpp"

namespace squaresort::detail {
namespace {

struct known_format {
  const char* examples;
  bool (*has_name)(std::string_view name);
  std::unique_ptr<file_format> (*make)(const file_job& job);
};

constexpr std::array known_formats{
    known_format{"a number type such as u64 or f32be, record:SIZE, gensort", is_raw_format,
                 make_raw_format},
    known_format{"lines", [](std::string_view name) { return name == "lines"; }, make_line_format},
};

} // namespace

std::unique_ptr<file_format> make_format(const file_job& job) {
  const std::string name = to_lower(job.format);
  std::string examples;
  for (const known_format& each : known_formats) {
    examples += (examples.empty() ? "" : " or ") + std::string(each.examples);
    if (!each.has_name(name)) continue;
    std::unique_ptr<file_format> format = each.make(job);
    format->description = describe_order(name, job);
    format->review = std::make_shared<input_review>(job);
    return format;
  }
  if (name == "csv" || name == "tsv" || name == "npy") {
    throw usage_error("the format " + quote(name) + " is not supported yet; " +
                          (name == "npy" ? "write bare numbers with NumPy's tofile"
                                         : "a table without quoted fields can be sorted as lines"),
                      {{"format"}});
  }
  throw usage_error((name.empty() ? "no format is given" : "unknown format " + quote(name)) +
                        "; use " + examples,
                    {{"format"}});
}

} // namespace squaresort::detail
