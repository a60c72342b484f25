#include "job/output/output_list.hpp"

#include "io/os/field_reader.hpp"

namespace squaresort::detail {

void output_list::add(const report::output& part) {
  for (const std::string& each : {part.path, std::to_string(part.records),
                                  std::to_string(part.bytes), part.first_key, part.last_key})
    append_field(recent_, each);
  ++size_;
  if (recent_.size() < 64 * kib || folder_.empty()) return;
  if (spilt_.fd() < 0) spilt_ = file::nameless(calls_, folder_, "the list of parts");
  spilt_.write_at(spilt_.size(), recent_);
  recent_.clear();
}

void output_list::for_each(const std::function<void(const report::output&)>& visit) const {
  field_reader fields(spilt_, recent_);
  for (std::size_t part = 0; part < size_; ++part)
    visit({fields.next(), std::stoull(fields.next()), std::stoull(fields.next()), fields.next(),
           fields.next()});
}

} // namespace squaresort::detail
