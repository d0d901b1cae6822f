#pragma once

#include <algorithm>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/stopwatch.hpp>
#include <ghostflow/flow/outer_loads.hpp>
#include <ghostflow/flow/problem.hpp>
#include <ghostflow/flow/results.hpp>
#include <ghostflow/flow/scheme.hpp>
#include <ghostflow/flow/settings.hpp>
#include <ghostflow/flow/stepper.hpp>
#include <ghostflow/flow/validate.hpp>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace ghostflow {

template <int D>
class Solver;

namespace detail {

template <int D>
const Solution<D>& solution_of(const Solver<D>& solver) {
  return solver.solution();
}

/// Without solving the start.
template <int D>
const Level<D>& level_of(const Solver<D>& solver) {
  return solver.stepper_->level();
}

/// Visits a quadrature point of a wall or a side. The wall's traction is the one that load() integrates; on
/// an open or periodic side there is none.
template <int D>
using TractionVisitor = std::function<void(const WeightedSample<D>&, const std::optional<Vec<D>>&)>;

template <int D>
void for_each_traction(const Solver<D>& solver, std::string_view name, const TractionVisitor<D>& visit) {
  solver.for_each_traction(name, visit);
}

template <int D>
const Ranks& ranks_of(const Solver<D>& solver) {
  return solver.network();
}

template <int D>
SavedRun saved_run_of(const Solver<D>& solver) {
  return solver.saved_run();
}

/// The checkpoint that was loaded, if any.
template <int D>
std::optional<ResumePoint> resume_point_of(const Solver<D>& solver) {
  return solver.resumed_at();
}

template <int D>
void resume(Solver<D>& solver, const SavedRun& saved) {
  solver.resume(saved);
}

}  // namespace detail

/// Solves a Problem on a Mesh, one step at a time. It keeps its own copies of both. One thread at a time may
/// use it. On several ranks, each must make the same calls in the same order, but for those that only read
/// the time, the sizes, the statistics, or a body's load or motion after a step.
template <int D>
class Solver {
 public:
  /// Visits a quadrature point of the fluid, with its weight.
  using FluidVisitor = std::function<void(const Sample<D>&, double)>;
  /// Visits a quadrature point of a wall, with its weight and its normal out of the fluid.
  using WallVisitor = std::function<void(const Sample<D>&, double, const Vec<D>&)>;

  /// Checks the input and solves nothing yet. Policies may come in any order, at most one of each family;
  /// those left out keep their defaults.
  template <class... Policies>
  Solver(const Mesh<D>& mesh, const Problem<D>& problem, const Settings& settings,
         const Policies&... policies) {
    set_up(mesh, problem, settings, detail::make_scheme<D>(policies...));
  }

  /// Takes one time step, or solves for steady flow. If it throws, the solver stays at its last good step.
  void step();

  /// Changes Δt for the steps to come.
  void set_time_step(double time_step);

  /// The time of the last step.
  [[nodiscard]] double time() const;
  /// Δt; 0 for steady flow.
  [[nodiscard]] double time_step() const;
  /// Whether the time scheme is Steady.
  [[nodiscard]] bool is_steady() const;
  /// The mesh, as given.
  [[nodiscard]] const Mesh<D>& mesh() const;
  /// The problem, as given.
  [[nodiscard]] const Problem<D>& problem() const;
  /// How many unknowns are active now.
  [[nodiscard]] int unknowns() const;
  /// The work done so far.
  [[nodiscard]] Statistics statistics() const;

  /// What the fluid exerts on the body or the boundary of this name. A boundary's torque is about the origin.
  [[nodiscard]] Load<D> load(std::string_view name) const;
  /// Where the body of this name is, and how it moves.
  [[nodiscard]] Kinematics<D> kinematics(std::string_view name) const;

  /// The flow at a point of the fluid or of a wall. It throws for any other point.
  [[nodiscard]] Sample<D> sample(const Vec<D>& x) const;
  /// The velocity of sample().
  [[nodiscard]] Vec<D> velocity(const Vec<D>& x) const { return sample(x).velocity; }
  /// The pressure of sample(). In a closed region its mean is zero.
  [[nodiscard]] double pressure(const Vec<D>& x) const { return sample(x).pressure; }

  /// This process's number among those that share the run, from 0.
  [[nodiscard]] int rank() const { return network().rank(); }
  /// How many processes share the run: 1 unless the backend is Petsc.
  [[nodiscard]] int ranks() const { return network().size(); }
  /// The sum of a value over the ranks.
  [[nodiscard]] double sum(double value) const { return network().sum(value); }

  /// For integrals over the fluid. Each rank visits its own points, so pass the result through sum().
  void for_each_fluid_point(const FluidVisitor& visit) const;
  /// The same over the wet part of the body or the boundary of this name.
  void for_each_wall_point(std::string_view name, const WallVisitor& visit) const;

 private:
  friend const detail::Solution<D>& detail::solution_of<>(const Solver&);
  friend const detail::Level<D>& detail::level_of<>(const Solver&);
  friend void detail::for_each_traction<>(const Solver&, std::string_view, const detail::TractionVisitor<D>&);
  friend const detail::Ranks& detail::ranks_of<>(const Solver&);
  friend detail::SavedRun detail::saved_run_of<>(const Solver&);
  friend std::optional<detail::ResumePoint> detail::resume_point_of<>(const Solver&);
  friend void detail::resume<>(Solver&, const detail::SavedRun&);

  void set_up(const Mesh<D>& mesh, const Problem<D>& problem, const Settings& settings,
              detail::Scheme<D> scheme);
  [[nodiscard]] const detail::Solution<D>& solution() const;
  void for_each_traction(std::string_view name, const detail::TractionVisitor<D>& visit) const;
  [[nodiscard]] const detail::Ranks& network() const;
  [[nodiscard]] detail::SavedRun saved_run() const;
  [[nodiscard]] std::optional<detail::ResumePoint> resumed_at() const;
  void resume(const detail::SavedRun& saved);
  [[nodiscard]] int body_index(std::string_view name) const;
  [[nodiscard]] bool is_boundary(std::string_view name) const {
    return detail::contains(mesh().boundary_names(), std::string(name));
  }

  // Members are defined outside the class, so that `extern template` spares a program the whole solver.
  struct Deleter {
    void operator()(detail::Stepper<D>* stepper) const;
  };
  std::unique_ptr<detail::Stepper<D>, Deleter> stepper_;
};

template <int D>
void Solver<D>::Deleter::operator()(detail::Stepper<D>* stepper) const {
  std::default_delete<detail::Stepper<D>>()(stepper);
}

template <int D>
void Solver<D>::set_up(const Mesh<D>& mesh, const Problem<D>& problem, const Settings& settings,
                       detail::Scheme<D> scheme) {
  const detail::Ranks all = detail::ranks_of(scheme.backend);
  double seconds = 0;
  all.together([&] {
    detail::validate(problem, mesh, scheme.time.levels() == 0);
    detail::validate(settings, scheme.time.levels() == 0);
    const detail::Stopwatch watch(seconds);
    stepper_.reset(
        std::make_unique<detail::Stepper<D>>(mesh, problem, settings, std::move(scheme)).release());
  });
  stepper_->add_setup_time(seconds);
}

template <int D>
void Solver<D>::step() {
  network().together([&] { stepper_->step(); });
}

template <int D>
void Solver<D>::set_time_step(double time_step) {
  if (is_steady()) {
    detail::fail("Steady flow has no time step to set. Make the solver with Bdf<2> or Bdf<1>.");
  }
  detail::require_positive("The time step", time_step);
  stepper_->set_time_step(time_step);
}

template <int D>
double Solver<D>::time() const {
  return stepper_->time();
}

template <int D>
double Solver<D>::time_step() const {
  return stepper_->time_step();
}

template <int D>
bool Solver<D>::is_steady() const {
  return stepper_->is_steady();
}

template <int D>
const Mesh<D>& Solver<D>::mesh() const {
  return stepper_->model().meshes.users();
}

template <int D>
const Problem<D>& Solver<D>::problem() const {
  return stepper_->model().users_problem;
}

template <int D>
int Solver<D>::unknowns() const {
  return stepper_->level().active.total;
}

template <int D>
Statistics Solver<D>::statistics() const {
  return stepper_->statistics();
}

template <int D>
detail::SavedRun Solver<D>::saved_run() const {
  return stepper_->save();
}

template <int D>
void Solver<D>::resume(const detail::SavedRun& saved) {
  stepper_->resume(saved);
}

template <int D>
std::optional<detail::ResumePoint> Solver<D>::resumed_at() const {
  return stepper_->resumed_at();
}

template <int D>
Load<D> Solver<D>::load(std::string_view name) const {
  if (is_boundary(name)) {
    Load<D> found;
    network().together([&] { found = detail::boundary_load(solution(), name); });
    return found;
  }
  const int body = body_index(name);
  return solution().loads[body];
}

template <int D>
Kinematics<D> Solver<D>::kinematics(std::string_view name) const {
  return detail::kinematics_of(stepper_->last_solution(), body_index(name));
}

template <int D>
Sample<D> Solver<D>::sample(const Vec<D>& x) const {
  return solution().at(x);
}

template <int D>
void Solver<D>::for_each_fluid_point(const FluidVisitor& visit) const {
  const detail::Solution<D>& flow = solution();
  // An error's square needs a higher degree than the scheme's terms.
  flow.for_each_fluid_point(detail::simplex_rule<D>(2 * flow.model->degree() + 2), visit);
}

template <int D>
void Solver<D>::for_each_wall_point(std::string_view name, const WallVisitor& visit) const {
  if (is_boundary(name)) {
    detail::for_each_boundary_point(solution(), name, [&](int, int, const detail::WeightedSample<D>& at) {
      visit(at.sample, at.weight, at.normal);
    });
    return;
  }
  const int wanted = body_index(name);
  const detail::Solution<D>& flow = solution();
  flow.level->placement.for_each_wall_point([&](int cell, int body, const detail::StraightPoint<D>& point) {
    if (body == wanted) {
      const auto at = flow.at(cell, point);
      visit(at.sample, at.weight, at.normal);
    }
  });
}

template <int D>
void Solver<D>::for_each_traction(std::string_view name, const detail::TractionVisitor<D>& visit) const {
  const int wanted = is_boundary(name) ? -1 : body_index(name);
  const detail::Solution<D>& flow = solution();
  if (wanted < 0) {
    const auto& walls = flow.model->outer.wall_facets;
    detail::for_each_boundary_point(
        flow, name, [&](int facet, int cell, const detail::WeightedSample<D>& at) {
          visit(at, std::ranges::binary_search(walls, facet)
                        ? std::optional(detail::outer_traction(flow, facet, cell, at))
                        : std::nullopt);
        });
    return;
  }
  const detail::Placement<D>& placement = flow.level->placement;
  placement.for_each_piece_point(
      [&](int cell, const WallPiece<D>& wall, const detail::StraightPoint<D>& point) {
        if (placement.body_of(wall) == wanted) {
          const auto at = flow.at(cell, point);
          visit(at, detail::wall_traction(flow, cell, wall, at));
        }
      });
}

template <int D>
const detail::Solution<D>& Solver<D>::solution() const {
  return stepper_->solution();
}

template <int D>
const detail::Ranks& Solver<D>::network() const {
  return stepper_->model().ranks;
}

template <int D>
int Solver<D>::body_index(std::string_view name) const {
  std::vector<std::string> names;
  for (const Body<D>& body : problem().bodies) {
    if (body.name == name) {
      return detail::count(names);
    }
    names.push_back(body.name);
  }
  detail::fail("There is no body \"{}\". The bodies are {}, and the boundaries {}.", name,
               detail::quoted_list(names), detail::quoted_list(mesh().boundary_names()));
}

}  // namespace ghostflow
