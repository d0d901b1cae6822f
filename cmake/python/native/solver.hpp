#pragma once

#include <cmath>
#include <filesystem>

#include "problem.hpp"
#include "session.hpp"

namespace python {

/// Calls Python after each step, and asks it where the next should end.
template <int D>
struct PythonObserver {
  void start(const gf::Solver<D>& /*solver*/, double end_time) const {
    const nb::gil_scoped_acquire lock;
    observers.attr("start")(end_time);
    ++epoch();
  }

  [[nodiscard]] double next_time(const gf::Solver<D>& /*solver*/) const {
    const nb::gil_scoped_acquire lock;
    return nb::cast<double>(observers.attr("next_time")());
  }

  void operator()(const gf::Solver<D>& /*solver*/) const {
    const nb::gil_scoped_acquire lock;
    observers();
    ++epoch();
  }

  nb::handle observers;
};

/// A method that takes and gives what nanobind converts by itself.
template <int D, class Result, class... Arguments>
auto method(Result (gf::Solver<D>::*member)(Arguments...) const) {
  return [=](Session<D>& own, Arguments... arguments) {
    return own.use([&](const gf::Solver<D>& solver) { return (solver.*member)(arguments...); });
  };
}

template <int D>
void bind_stepping(nb::class_<Session<D>>& bound) {
  using Own = Session<D>;
  using Solver = gf::Solver<D>;
  const auto steering = [](auto member, const char* along, const char* about) {
    return [=](Own& own, const std::string& body, nb::handle first, nb::handle second) {
      const auto vector = Given(first, along).vector<D>();
      const auto spin = Given(second, about).value<gf::Spin<D>>();
      own.use([&](Solver& solver) { (solver.*member)(body, vector, spin); });
    };
  };
  bound
      .def("step_towards",
           [](Own& own, double limit) {
             ++epoch();
             own.use([&](Solver& solver) { solver.step_towards(limit); });
           })
      .def("run",
           [](Own& own, double end_time, nb::handle observers) {
             own.use([&](Solver& solver) { gf::run(solver, end_time, PythonObserver<D>{observers}); });
           })
      .def("set_time_step",
           [](Own& own, double step) { own.use([&](Solver& solver) { solver.set_time_step(step); }); })
      .def("drive", steering(&Solver::drive, "velocity", "angular_velocity"), nb::arg(), nb::arg().none(),
           nb::arg().none())
      .def("push", steering(&Solver::push, "force", "torque"), nb::arg(), nb::arg().none(), nb::arg().none())
      .def("snapshot", [](Own& own) { return own.use([](Solver& solver) { return solver.snapshot(); }); })
      .def("restore",
           [](Own& own, nb::handle given, bool exactly) {
             const auto& snapshot = Given(given, "snapshot").native<gf::Snapshot<D>>("Snapshot", D);
             own.use([&](Solver& solver) { solver.restore(snapshot, exactly); });
           })
      .def("save_checkpoint",
           [](Own& own, const Path& path) {
             own.use([&](Solver& solver) { gf::save_checkpoint(path, solver); });
           })
      .def("load_checkpoint", [](Own& own, const Path& path) {
        own.use([&](Solver& solver) { gf::load_checkpoint(path, solver); });
      });
}

template <int D>
void bind_figures(nb::class_<Session<D>>& bound) {
  using Own = Session<D>;
  using Solver = gf::Solver<D>;
  const auto through = [](Own& own, const auto& where) {
    const gf::Throughflow found = own.use([&](Solver& solver) { return solver.throughflow(where); });
    return tuple_of(found.flux, found.mean_pressure, found.area);
  };
  bound.def("time", method(&Solver::time))
      .def("time_step", method(&Solver::time_step))
      .def("is_steady", method(&Solver::is_steady))
      .def("unknowns", method(&Solver::unknowns))
      .def("mesh", method(&Solver::mesh))
      .def("power", method(&Solver::power))
      .def("heat_flow", method(&Solver::heat_flow))
      .def("carried_heat", method(&Solver::carried_heat))
      .def("solid_temperature",
           [](Own& own, nb::handle given) {
             const auto point = Given(given, "point").vector<D>();
             return own.use([&](Solver& solver) {
               return gf::detail::internals_of(solver).solid_temperature(point).value_or(NAN);
             });
           })
      .def("describe", [](Own& own) { return method(&Solver::describe)(own).text(); })
      .def("bodies",
           [](Own& own) {
             return own.use([](Solver& solver) {
               Names names;
               std::ranges::transform(solver.problem().bodies, std::back_inserter(names), &gf::Body<D>::name);
               return names;
             });
           })
      .def("statistics",
           [](Own& own) {
             const gf::Statistics work = method(&Solver::statistics)(own);
             const nb::dict phases;
             for (const auto& [name, seconds] : work.phases) {
               phases[name.c_str()] = seconds;
             }
             return nb::make_tuple(work.steps, work.iterations, work.fallback_steps, work.setup_seconds,
                                   work.step_seconds, phases, work.mesh_changes, work.repeated_steps);
           })
      .def("load",
           [](Own& own, std::string_view name) {
             const gf::Load<D> load = method(&Solver::load)(own, name);
             return tuple_of(load.force, load.torque, load.pressure_force);
           })
      .def("kinematics",
           [](Own& own, std::string_view name) {
             return to_python(own.use([&](Solver& solver) { return solver.kinematics(name); }));
           })
      .def("throughflow", [=](Own& own, std::string_view name) { return through(own, name); })
      .def("section",
           [=](Own& own, nb::handle section) { return through(own, section_from<D>({section, "section"})); })
      .def("coefficients",
           [](Own& own, std::string_view name, nb::handle given) {
             const gf::Reference reference = reference_from({given, "reference"});
             const auto found =
                 own.use([&](Solver& solver) { return gf::coefficients(solver, name, reference); });
             return tuple_of(found.force, found.torque, found.power);
           })
      .def("mean_pressure", [](Own& own) { return own.use(gf::mean_pressure<D>); })
      .def("divergence_l2", [](Own& own) { return own.use(gf::divergence_l2<D>); });
}

template <int D>
void bind_fields(nb::class_<Session<D>>& bound) {
  using Own = Session<D>;
  using Solver = gf::Solver<D>;
  using Internals = gf::detail::SolverInternals<D>;
  const auto fields = [](auto member) {
    return [=](Own& own) {
      return to_python(own.use([&](Solver& solver) { return (gf::detail::internals_of(solver).*member)(); }));
    };
  };
  bound.def("fluid_fields", fields(&Internals::fluid_fields))
      .def("wall_fields", fields(&Internals::wall_fields))
      .def("mean_fields", fields(&Internals::mean_fields))
      .def("samples",
           [](Own& own, nb::handle given) {
             const auto points = Given(given, "points").points<D>();
             return rows_of(method(&Solver::samples)(own, points), D * D + 4 * D + 3, [](const auto& at) {
               gf::Vec<D * D + 4 * D + 3> row = decltype(row)::Constant(NAN);
               if (at) {
                 row << at->velocity, at->velocity_gradient.transpose().reshaped(), at->acceleration,
                     at->pressure, at->pressure_gradient, at->temperature, at->temperature_gradient,
                     at->viscosity;
               }
               return row;
             });
           })
      .def("surface",
           [](Own& own, std::string_view name) {
             const auto points = own.use([&](Solver& solver) { return gf::surface(solver, name); });
             return rows_of(points, 3 * D + 2, [](const gf::SurfacePoint<D>& at) {
               return (gf::Vec<3 * D + 2>() << at.position, at.normal, at.area, at.pressure, at.shear)
                   .finished();
             });
           })
      .def("write_surface",
           [](Own& own, const Path& path, std::string_view name) {
             own.use([&](Solver& solver) { gf::write_surface(path, solver, name); });
           })
      .def("write_mean_flow", [](Own& own, const Path& path) {
        own.use([&](Solver& solver) { gf::write_mean_flow(path, solver); });
      });
}

template <int D>
void bind_structures(nb::class_<Session<D>>& bound) {
  using Own = Session<D>;
  using Solver = gf::Solver<D>;
  bound
      .def("point_kinematics",
           [](Own& own, std::string_view name, nb::handle given) {
             const auto point = Given(given, "point").vector<D>();
             return to_python(own.use([&](Solver& solver) { return solver.kinematics(name, point); }));
           })
      .def("joint",
           [](Own& own, std::string_view name) {
             const auto found = method(&Solver::joint)(own, name);
             return tuple_of(found.coordinate, found.rate, found.force, found.torque);
           })
      .def("point_loads",
           [](Own& own, std::string_view name) {
             return rows_of(method(&Solver::point_loads)(own, name), D, std::identity());
           })
      .def("move_points", [](Own& own, std::string_view name, nb::handle given) {
        const auto places = Given(given, "places").points<D>();
        own.use([&](Solver& solver) { solver.move_points(name, places); });
      });
}

template <int D>
void bind_solver(nb::module_& module) {
  using Own = Session<D>;
  [[maybe_unused]] const nb::class_<gf::Snapshot<D>> snapshot(module, "Snapshot");
  nb::class_<Own> bound(module, "Solver");
  bind_stepping(bound);
  bind_figures(bound);
  bind_fields(bound);
  bind_structures(bound);
  module.def("solver", [](nb::handle mesh, nb::handle problem, nb::handle settings, nb::handle policies,
                          nb::handle warn) {
    return Own(
        case_from<D>({mesh, "mesh"}, {problem, "problem"}, {settings, "settings"}, {policies, "policies"}),
        warn);
  });
  module.def("from_case", [](const std::filesystem::path& path, const Names& overrides, double coarsening,
                             nb::handle warn) {
    gf::Case<D> job =
        unlocked([&] { return gf::read_case<D>(path, {.overrides = overrides, .coarsening = coarsening}); });
    const double end_time = job.time.end;
    const auto parameters = job.parameters;
    return nb::make_tuple(gf::detail::naming_file(path.string(), [&] { return Own(std::move(job), warn); }),
                          end_time, parameters);
  });
  module.def("converge", [](nb::handle make_solver, double end_time, std::optional<double> mean_from,
                            std::optional<double> ratio) {
    const auto make = [&](double coarsening) {
      const nb::gil_scoped_acquire lock;
      const nb::object made = make_solver(coarsening);
      return nb::cast<Own&>(made).give_up();
    };
    const Interruptible interruptible;
    const auto next_epoch = [](const gf::Solver<D>&) { ++epoch(); };
    nb::dict all;
    for (const auto& load :
         unlocked([&] { return gf::converge(make, {end_time, mean_from, ratio}, next_epoch); })) {
      const auto list_of = [](const auto& estimates) {
        nb::list list;
        for (const gf::Estimate& estimate : estimates) {
          list.append(tuple_for(estimate));
        }
        return list;
      };
      all[load.name.c_str()] = nb::make_tuple(list_of(load.force), list_of(load.torque));
    }
    return all;
  });
}

}  // namespace python
