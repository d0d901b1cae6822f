// ghostflow._core. The package's Python files give it its public face.

#include <command/command_line.hpp>
#include <command/run_case.hpp>
#include <cstdio>
#include <exception>
#include <span>

#include "dimension.hpp"

namespace python {
namespace {

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig>;

std::span<const double> span_of(const Numbers& numbers) { return {numbers.data(), numbers.size()}; }

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const gf::Error& error) {
    constexpr std::array kinds{"InputError", "ConvergenceError", "MemoryError", "WriteError", "Error"};
    const nb::object kind =
        nb::module_::import_("ghostflow._errors").attr(kinds[static_cast<int>(gf::detail::kind_of(error))]);
    PyErr_SetObject(kind.ptr(), in_python_words(error.what()).ptr());
  }
}

int run_command(const std::vector<nb::bytes>& words) {
  Names texts;
  std::ranges::transform(words, std::back_inserter(texts),
                         [](const nb::bytes& word) { return word.c_str(); });
  std::vector<char*> line;
  std::ranges::transform(texts, std::back_inserter(line), [](std::string& text) { return text.data(); });
  const int status = command::ghostflow_main(count(line), line.data(), gf::EigenDirect{});
  static_cast<void>(std::fflush(stdout));
  return status;
}

void bind_histories(nb::module_& module) {
  module.def("cycles", [](const Numbers& signal, const Numbers& times, double from, double scale) {
    const gf::Cycles found = gf::cycles(span_of(signal), span_of(times), {from, scale});
    return nb::make_tuple(found.mean, found.amplitude, found.rms, found.frequency, found.count,
                          found.settled);
  });
  module.def("extrapolate", [](double coarse, double middle, double fine, double ratio, double negligible) {
    return tuple_for(gf::extrapolate({coarse, middle, fine}, ratio, negligible));
  });
  module.def("strouhal", [](const Numbers& signal, const Numbers& times, double length, double speed) {
    return gf::strouhal(span_of(signal), span_of(times), {length, speed});
  });
  module.def("noise",
             [](const Numbers& signal, const Numbers& times, double cut_off, double from, double until) {
               const auto found = gf::noise(span_of(signal), span_of(times), {cut_off, from, until});
               return found ? nb::object(tuple_of(found->max, found->mean)) : nb::none();
             });
}

}  // namespace
}  // namespace python

// NOLINTNEXTLINE(performance-unnecessary-value-param,misc-use-anonymous-namespace): nanobind's macro
NB_MODULE(_core, module) {
  namespace nb = nanobind;
  nb::set_leak_warnings(false);  // a user's function may hold the solver that holds it
  nb::register_exception_translator(python::translate);
  module.attr("version") = GHOSTFLOW_VERSION;
  module.def("run_command", python::run_command);
  module.def("gmsh_dimension", ghostflow::gmsh_dimension);
  module.def("case_dimension", [](const std::filesystem::path& path, const python::Names& overrides) {
    return command::dimension_of(path.string(), {.overrides = overrides});
  });
  module.def("read_points", [](const std::filesystem::path& path) {
    return python::rows_of(ghostflow::read_points(path), 2, std::identity());
  });
  python::bind_histories(module);
  python::bind_dimension<2>(module.def_submodule("plane"));
  python::bind_dimension<3>(module.def_submodule("space"));
}
