#include <squaresort/arrow.hpp>

#include "bindings.hpp"
#include "calling_thread.hpp"
#include "gil.hpp"
#include "keywords.hpp"
#include "shared_result.hpp"

#include <nanobind/stl/shared_ptr.h>

namespace squaresort::python {
namespace {

using detail::arrow_rows::owned;

constexpr const char* stream_capsule = "arrow_array_stream";

template <class Struct> nb::capsule in_capsule(owned<Struct> given, const char* name) {
  return {new Struct(given.take()), name, [](void* held) noexcept {
            const std::unique_ptr<Struct> memory(static_cast<Struct*>(held));
            const owned<Struct> unless_moved(*memory);
          }};
}

/// A stream whose calls are made on the calling thread, since a producer may be tied to that, as a
/// generator over a database's cursor is. It borrows both, and its release does nothing.
struct relayed_stream {
  template <class Call> static int relay(ArrowArrayStream* self, Call call) {
    const auto& own = *static_cast<relayed_stream*>(self->private_data);
    int code = 0;
    own.caller.call([&] { code = or_sleep_at_exit([&] { return call(&own.source); }); });
    return code;
  }

  ArrowArrayStream open() {
    ArrowArrayStream stream{};
    stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* out) {
      return relay(self, [=](ArrowArrayStream* from) { return from->get_schema(from, out); });
    };
    stream.get_next = [](ArrowArrayStream* self, ArrowArray* out) {
      return relay(self, [=](ArrowArrayStream* from) { return from->get_next(from, out); });
    };
    stream.get_last_error = [](ArrowArrayStream* self) {
      const char* text = nullptr;
      relay(self, [&](ArrowArrayStream* from) {
        text = from->get_last_error(from);
        // Where Ctrl-C strikes a producer in Python, only its name comes through the stream.
        if (text != nullptr && std::strstr(text, "KeyboardInterrupt") != nullptr)
          static_cast<relayed_stream*>(self->private_data)->interrupted = true;
        return 0;
      });
      return text;
    };
    stream.release = [](ArrowArrayStream* self) { self->release = nullptr; };
    stream.private_data = this;
    return stream;
  }

  ArrowArrayStream& source;
  calling_thread& caller;
  bool interrupted = false;
};

std::shared_ptr<shared_result> sort_data(nb::handle data, const nb::dict& keywords,
                                         nb::handle progress) {
  request asked = read_keywords(keywords, false);
  asked.settings.disks = asked.job.disks;
  for (scratch_disk& each : asked.settings.disks) {
    if (each.type == disk_type::automatic) each.type = asked.job.disk_type;
  }
  if (!nb::hasattr(data, "__arrow_c_stream__")) {
    throw bad_argument("the data must have __arrow_c_stream__, as the tables of pyarrow, Polars, "
                       "pandas and DuckDB do; " +
                       std::string(nb::inst_name(data).c_str()) + " has not");
  }
  const nb::object capsule = data.attr("__arrow_c_stream__")();
  void* const given = PyCapsule_GetPointer(capsule.ptr(), stream_capsule);
  if (given == nullptr) throw nb::python_error();
  owned input(*static_cast<ArrowArrayStream*>(given));
  if (!input) throw usage_error("the data's stream has been read already");

  const auto caller = calling_thread::attach(asked.settings, progress);
  relayed_stream relayed{*input.get(), *caller};
  owned<ArrowArrayStream> sorted;
  try {
    caller->run([&] {
      ArrowArrayStream stream = relayed.open();
      sort_arrow(&stream, asked.job.keys, sorted.get(), asked.settings);
    });
  } catch (const error&) {
    if (!relayed.interrupted) throw;
    PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw nb::python_error();
  }
  const nb::object main_thread = nb::module_::import_("threading").attr("main_thread")();
  return std::make_shared<shared_result>(std::move(sorted),
                                         nb::cast<unsigned long>(main_thread.attr("ident")));
}

} // namespace

void define_arrow(nb::module_& module) {
  nb::class_<shared_result>(module, "Result")
      .def("schema", [](shared_result& self) { return in_capsule(self.schema(), "arrow_schema"); })
      .def("open", [](shared_result& self) { return in_capsule(self.open(), stream_capsule); })
      .def("close", &shared_result::close);
  module.def("sort", sort_data, nb::arg("data").none(), nb::arg("keywords"),
             nb::arg("progress").none());
}

} // namespace squaresort::python
