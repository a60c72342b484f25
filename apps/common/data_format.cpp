#include "common/data_format.hpp"

namespace squaresort::cli {

data_format::data_format(file_job order)
    : job(std::move(order)), files(detail::make_format(job)), name(job.format),
      layout(files->layout()) {
  if (is_text()) return;
  detail::raw_records records(name == "npy" ? "f64" : name, {job.keys, job.reverse});
  number = records.number;
  fields = std::move(records.fields);
}

data_format data_format::from_words(const std::vector<std::string>& words) {
  return data_format(job_from_order_flags(arguments(words, order_flags())));
}

} // namespace squaresort::cli
