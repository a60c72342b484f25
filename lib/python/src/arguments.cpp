#include "arguments.hpp"

#include "config/config_file.hpp"
#include "support/sizes.hpp"

namespace squaresort::python {
namespace {

[[noreturn]] void refuse_value(nb::handle given, const std::string& wanted) {
  throw bad_argument("expected " + wanted + ", not " + nb::inst_name(given).c_str());
}

bool is_text(nb::handle given) {
  return PyUnicode_Check(given.ptr()) || PyBytes_Check(given.ptr()) ||
         nb::hasattr(given, "__fspath__");
}

std::string bytes_of(nb::handle given) {
  if (!is_text(given)) refuse_value(given, "a string or a path");
  const nb::bytes bytes(nb::module_::import_("os").attr("fsencode")(given));
  return {bytes.c_str(), bytes.size()};
}

nb::list as_list(nb::handle given) {
  // The order of these would change from one run to the next.
  if (PyAnySet_Check(given.ptr()) || PyDict_Check(given.ptr()) ||
      !(is_text(given) || nb::hasattr(given, "__iter__")))
    refuse_value(given, "a string, a path or a list of them");
  return nb::list(is_text(given) ? nb::make_tuple(given) : given);
}

detail::configuration configured(std::string_view key, nb::handle given) {
  detail::configuration config;
  detail::apply_setting(config, key, read_as<std::string>(given));
  return config;
}

} // namespace

void read(nb::handle given, bool& into) {
  if (!PyBool_Check(given.ptr())) refuse_value(given, "True or False");
  into = given.ptr() == Py_True;
}

void read(nb::handle given, std::uint64_t& into) {
  if (PyBool_Check(given.ptr()) || PyIndex_Check(given.ptr()) == 0)
    refuse_value(given, "a whole number");
  if (!nb::try_cast(nb::int_(given), into))
    throw usage_error(std::string(nb::str(given).c_str()) + " is negative or too large");
}

void read(nb::handle given, char& into) {
  const std::string bytes = bytes_of(given);
  if (bytes.size() != 1)
    throw usage_error(std::string(nb::repr(given).c_str()) + " is not one byte");
  into = bytes.front();
}

void read(nb::handle given, std::string& into) {
  into = bytes_of(given);
  if (into.find('\0') != std::string::npos) throw usage_error("it holds a null byte");
}

void read(nb::handle given, std::vector<std::string>& into) {
  into.clear();
  for (const nb::handle each : as_list(given)) into.push_back(read_as<std::string>(each));
}

void read(nb::handle given, std::vector<scratch_disk>& into) {
  into.clear();
  for (const nb::handle each : as_list(given)) {
    const bool has_cap = nb::isinstance<nb::tuple>(each) && (len(each) == 2 || len(each) == 3);
    scratch_disk& disk =
        into.emplace_back(read_as<std::string>(has_cap ? nb::object(each[0]) : each));
    if (disk.folder.empty()) throw usage_error("a folder's name is empty");
    if (has_cap && !each[1].is_none()) disk.cap_bytes = read_size(each[1]);
    if (has_cap && len(each) == 3) read(each[2], disk.type);
  }
}

void read(nb::handle given, disk_type& into) { into = configured("disk_type", given).disk_type; }

void read(nb::handle given, shape& into) { into = configured("shape", given).settings.shape; }

std::uint64_t read_size(nb::handle given, std::optional<std::uint64_t> whole) {
  return PyUnicode_Check(given.ptr()) ? detail::parse_size(bytes_of(given), whole)
                                      : read_as<std::uint64_t>(given);
}

} // namespace squaresort::python
