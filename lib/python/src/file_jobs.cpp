#include "bindings.hpp"
#include "calling_thread.hpp"
#include "gil.hpp"
#include "job/output/report_json.hpp"
#include "keywords.hpp"

#include <squaresort/files.hpp>

#include <nanobind/stl/optional.h>

namespace squaresort::python {
namespace {

using namespace nb::literals;

/// Called as `record("name"_a = value, ...)`.
template <class... Members> nb::object record(Members&&... members) {
  return nb::module_::import_("squaresort._results")
      .attr("Record")(std::forward<Members>(members)...);
}

/// As JSON, so that it is all that `stats` writes.
nb::object to_python(const report& done) { return readable(detail::report_to_json(done)); }

nb::object to_python(const check_result& found) {
  const auto& other = found.against;
  return record("passed"_a = found.passed(), "sorted"_a = found.sorted, "records"_a = found.records,
                "duplicates"_a = found.duplicates, "checksum"_a = readable(found.checksum),
                "first_disorder"_a = found.first_disorder,
                "disorder_place"_a = readable(found.disorder_place),
                "disorder_record"_a =
                    nb::bytes(found.disorder_record.data(), found.disorder_record.size()),
                "against"_a = !other ? nb::none()
                                     : record("records"_a = other->records,
                                              "checksum"_a = readable(other->checksum),
                                              "same_records"_a = other->same_records,
                                              "same_header"_a = other->same_header));
}

nb::object to_python(const plan_result& plan) { return readable(detail::plan_to_json(plan)); }

template <class Result>
void define_job(nb::module_& module, const char* name,
                Result (*work)(const file_job&, const options&)) {
  const auto run = [work](const nb::dict& keywords, nb::handle progress) {
    request asked = read_keywords(keywords, true);
    const auto caller = calling_thread::attach(asked.settings, progress);
    asked.job.on_warning = [&](const warning& given) {
      caller->call([&] {
        const with_gil gil;
        warn(given);
      });
    };
    Result result;
    caller->run([&] { result = work(asked.job, asked.settings); });
    return to_python(result);
  };
  module.def(name, run, "keywords"_a, "progress"_a.none());
}

} // namespace

void define_file_jobs(nb::module_& module) {
  define_job<report>(module, "sort_files", sort_files);
  define_job<report>(module, "merge_files", merge_files);
  define_job<check_result>(module, "check_files", check_files);
  define_job<plan_result>(module, "plan_files", plan_files);
}

} // namespace squaresort::python
