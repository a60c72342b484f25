#pragma once

#include "messages.hpp"

#include <squaresort/options.hpp>

#include <optional>

// Python's values as the types of `file_job`'s members. Each `read` throws `usage_error` with the
// cause alone. All of this needs the GIL.
namespace squaresort::python {

void read(nb::handle given, bool& into);
void read(nb::handle given, std::uint64_t& into);
void read(nb::handle given, char& into);
/// From a str, bytes or a path.
void read(nb::handle given, std::string& into);
/// From a folder, or a tuple of a folder, a cap and perhaps a type.
void read(nb::handle given, std::vector<scratch_disk>& into);
/// From several, or a single one.
void read(nb::handle given, std::vector<std::string>& into);
void read(nb::handle given, disk_type& into);
void read(nb::handle given, shape& into);

template <class T> void read(nb::handle given, std::optional<T>& into) {
  read(given, into.emplace());
}

template <class T> T read_as(nb::handle given) {
  T value{};
  read(given, value);
  return value;
}

/// From a number of bytes, or a text such as "1GiB". A percentage needs a `whole`.
std::uint64_t read_size(nb::handle given, std::optional<std::uint64_t> whole = std::nullopt);

} // namespace squaresort::python
