#pragma once

#include "records/record_order.hpp"

#include <algorithm>
#include <string>

namespace squaresort::detail {

/// A sample or a pivot as the ranks send it: behind the bytes of a `Place` that says where it lies.
template <class Place> struct labelled_record {
  Place place;
  std::string_view record;

  [[nodiscard]] std::size_t packed_bytes() const { return sizeof place + record.size(); }
  void append_to(std::string& message) const {
    message.append(reinterpret_cast<const char*>(&place), sizeof place).append(record);
  }
};

/// The records of all `messages` in turn, as views into them.
template <class Place>
std::vector<labelled_record<Place>> unpack(const record_layout& layout,
                                           std::span<const std::string> messages) {
  std::vector<labelled_record<Place>> records;
  for (std::string_view rest : messages) {
    for (; !rest.empty(); rest.remove_prefix(records.back().packed_bytes()))
      records.push_back({load<Place>(rest.data()), layout.first(rest.substr(sizeof(Place)))});
  }
  return records;
}

} // namespace squaresort::detail
