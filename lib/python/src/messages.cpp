#include "messages.hpp"

#include "gil.hpp"

#include <algorithm>

namespace squaresort::python {
namespace {

/// The message, with the keywords that it is about.
nb::str with_keywords(std::string message, const std::vector<setting>& about) {
  for (const setting& each : about) {
    std::string name = each.name;
    std::ranges::replace(name, '-', '_');
    if (name == "key" || name == "disk" || name == "output") name += 's';
    message += (&each == &about.front() ? " (" : ", ") + name + "=";
    message += each.value.empty() ? "..." : "'" + each.value + "'";
  }
  return readable(about.empty() ? message : message + ")");
}

nb::object own_class(const char* name) {
  return nb::module_::import_("squaresort._core").attr(name);
}

void raise_in_python(const std::exception_ptr& failure, void* /*payload*/) {
  const auto raise = [](nb::handle type, const error& thrown) {
    PyErr_SetObject(type.ptr(), with_keywords(thrown.what(), thrown.about()).ptr());
  };
  try {
    std::rethrow_exception(failure);
  } catch (const bad_argument& thrown) {
    raise(own_class("ArgumentError"), thrown);
  } catch (const usage_error& thrown) {
    raise(PyExc_ValueError, thrown);
  } catch (const io_error& thrown) {
    if (!thrown.code()) return raise(PyExc_OSError, thrown);
    const nb::str message = with_keywords(thrown.what(), thrown.about());
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(thrown.code().value(), message).ptr());
  }
}

} // namespace

void define_errors(nb::module_& module) {
  const auto define = [&](const std::string& name, const char* doc, nb::handle bases) {
    PyObject* const made =
        PyErr_NewExceptionWithDoc(("squaresort." + name).c_str(), doc, bases.ptr(), nullptr);
    if (made == nullptr) throw nb::python_error();
    module.attr(name.c_str()) = nb::steal(made);
  };
  define("ArgumentError", "An unknown keyword, or a value of the wrong type.",
         nb::make_tuple(nb::handle(PyExc_TypeError), nb::handle(PyExc_ValueError)));
  define("SortWarning", "Something to know that does not stop the job.", PyExc_UserWarning);
  nb::register_exception_translator(raise_in_python);
}

void warn(const warning& given) {
  constexpr int beyond_the_package = 2;
  const nb::object kind = own_class("SortWarning");
  const nb::str text = with_keywords(given.message, given.about);
  if (or_sleep_at_exit(
          [&] { return PyErr_WarnFormat(kind.ptr(), beyond_the_package, "%U", text.ptr()); }) != 0)
    throw nb::python_error();
}

nb::str readable(std::string_view text) {
  PyObject* const made = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace");
  if (made == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(made);
}

} // namespace squaresort::python
