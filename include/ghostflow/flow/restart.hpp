#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/body_step.hpp>
#include <ghostflow/flow/loads.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/run_state.hpp>
#include <ghostflow/flow/saved_run.hpp>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Turns the state of a run into a SavedRun, and back. It refuses one that is from another run.
template <int D>
class Restart {
 public:
  using Numbers = SavedRun::Numbers;

  /// The saved order is that in which the mesh's cells first meet their nodes.
  explicit Restart(const Model<D>& model) : model_(&model) {
    Eigen::VectorXd from_one = Eigen::VectorXd::Zero(model.layout.size());
    place_nodes(model.velocity, 0, D, from_one);
    place_nodes(model.pressure, model.layout.velocity_size(), 1, from_one);
    model.owners.share(from_one);
    for (int unknown = 0; unknown < model.layout.fluid_size(); ++unknown) {
      if (from_one[unknown] > 0) {
        places_.push_back({unknown, static_cast<int>(from_one[unknown]) - 1});
      }
    }
  }

  [[nodiscard]] SavedRun save(const RunState<D>& run) const {
    const Solution<D>& solution = run.solution;
    SavedRun saved{.identity = identity(),
                   .mesh_moments = mesh_moments(),
                   .wall_moments = wall_moments(solution.level->placement),
                   .masses = masses(),
                   .steps = run.steps,
                   .steps_at_origin = run.steps_at_origin,
                   .origin = run.origin,
                   .time_step = run.time_step,
                   .placed_bodies = pack(solution.predicted),
                   .mass = solution.mass,
                   .earlier = in_saved_order(solution.history)};
    solution.level->speeds.append_to(saved.speeds);
    run.speeds.append_to(saved.speeds);
    for (int age = 0; age < run.history.size(); ++age) {
      saved.states.push_back(pack(run.history[age]));
    }
    return saved;
  }

  [[nodiscard]] RunState<D> load(const SavedRun& saved) const {
    require_same_run(saved);
    std::vector<typename History<D>::State> states(saved.states.size());
    std::ranges::transform(saved.states, states.begin(),
                           [&](const SavedRun::State& state) { return state_of(state); });
    const double time = states[0].time;
    const BodyStates predicted = bodies_of(saved.placed_bodies);
    Placement<D> placement(*model_, time, BodyStep<D>(*model_, time, predicted, saved.time_step).poses());
    require_same_walls(saved, placement);
    const auto level =
        std::make_shared<Level<D>>(*model_, std::move(placement), Speeds<D>(saved.speeds.data()));
    Solution<D> solution{.model = model_,
                         .level = level,
                         .state = states[0].values,
                         .history = vector_of(saved.earlier),
                         .mass = saved.mass,
                         .loads = {},
                         .bodies = states[0].bodies,
                         .predicted = predicted};
    solution.set_body_velocities(*level);
    solution.loads = body_loads(solution);
    return {.steps = static_cast<int>(saved.steps),
            .time_step = saved.time_step,
            .origin = saved.origin,
            .steps_at_origin = static_cast<int>(saved.steps_at_origin),
            .speeds = Speeds<D>(&saved.speeds[3]),
            .solution = std::move(solution),
            .history = History<D>(std::move(states), level)};
  }

 private:
  struct Place {
    int unknown;
    int saved;
  };

  /// Numbers the own nodes' unknowns from one, after those that are placed already.
  void place_nodes(const Space<D>& space, int first, int components, Eigen::VectorXd& from_one) {
    const Part& part = model_->part();
    const auto for_each_own_node = [&](const auto& visit) {
      for (int cell = 0; cell < model_->cells(); ++cell) {
        for (const int node : space.nodes(cell)) {
          for (int c = 0; c < components && part.owns(cell) && space.cells_around(node)[0] == cell; ++c) {
            visit(part.whole(cell), first + node * components + c);
          }
        }
      }
    };
    Numbers before(model_->meshes.whole().cells().size() + 1);
    for_each_own_node([&](int cell, int) { ++before[cell + 1]; });
    model_->ranks.add_up(before);
    before[0] = size_;
    std::partial_sum(before.begin(), before.end(), before.begin());
    size_ = static_cast<int>(before.back());
    for_each_own_node([&](int cell, int unknown) { from_one[unknown] = ++before[cell]; });
  }

  [[nodiscard]] std::vector<std::string> identity() const {
    const Mesh<D>& mesh = model_->meshes.users();
    const Scheme<D>& scheme = model_->scheme;
    std::uint32_t hash = 0;
    for (const auto& cell : mesh.cells()) {
      for (const int vertex : cell) {
        hash = (hash ^ static_cast<std::uint32_t>(vertex)) * 16777619U + 1;
      }
    }
    std::vector<std::string> bodies;
    for (const Body<D>& body : model_->problem.bodies) {
      bodies.push_back(body.name + (body.dynamics ? " (free)" : ""));
    }
    return {fmt::format("{} cells in {}D with the hash {:08x} and {} periods", mesh.cells().size(), D, hash,
                        model_->periodic.size()),
            fmt::format("P{}-P{}{}{}", model_->degree(), scheme.pressure_basis.degree(),
                        scheme.splits_mesh ? " split" : "", scheme.terms.mixed_penalty ? " mixed" : ""),
            scheme.geometry.name(),
            scheme.facets.name(),
            scheme.weights.name(),
            fmt::format("{} levels of order {}", scheme.time.levels(), scheme.time.order()),
            quoted_list(bodies)};
  }

  /// Sums of the vertices with irregular weights. A hash would not survive another compiler's round-off.
  [[nodiscard]] Numbers mesh_moments() const {
    const Mesh<D>& mesh = model_->meshes.users();
    Vec<D> sum = Vec<D>::Zero();
    for (int cell = 0; cell < count(mesh.cells()); ++cell) {
      sum += (1 + cell % 7 + cell % 11) * (centroid(mesh, mesh.cells()[cell]) - mesh.lower());
    }
    Numbers moments;
    for (const Vec<D>& part : {Vec<D>(sum / count(mesh.cells())), mesh.lower(), mesh.upper()}) {
      moments.insert(moments.end(), part.begin(), part.end());
    }
    return moments;
  }

  /// The walls' size and their mean place, as lengths. They tell whether the walls stand where they did.
  [[nodiscard]] Numbers wall_moments(const Placement<D>& placement) const {
    Vec<2> sums = Vec<2>::Zero();
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      if (!model_->part().owns(cut.cell)) {
        continue;
      }
      const AffineMap<D> map(model_->mesh, cut.cell);
      for (const WallPiece<D>& wall : cut.walls) {
        Points<D> points;
        add_points<D, D - 1>(map, wall.corners, model_->rules.surface, points);
        for (const StraightPoint<D>& point : points) {
          const Vec<D> x = map.position(point.at) - model_->mesh.lower();
          sums += point.weight * Vec<2>(1, x.dot(Vec<3>(0.75, 0.57, 0.32).head<D>()));
        }
      }
    }
    model_->ranks.add_up(sums);
    return {std::pow(sums[0], 1.0 / (D - 1)), sums[0] > 0 ? sums[1] / sums[0] : 0};
  }

  [[nodiscard]] Numbers masses() const {
    Numbers values;
    for (const FreeBody<D>& free : model_->free_bodies) {
      values.insert(values.end(), {free.mass, D == 2 ? free.inertia(2, 2) : free.inertia.trace()});
    }
    return values;
  }

  void require_same_run(const SavedRun& saved) const {
    const std::vector<std::string> own = identity();
    require_size(saved.identity, own.size());
    for (int i = 0; i < count(own); ++i) {
      if (saved.identity[i] != own[i]) {
        fail("It is from another {}: {}, where this solver has {}. Go on with the same, or start a new run.",
             identity_subjects[i], saved.identity[i], own[i]);
      }
    }
    const Mesh<D>& mesh = model_->mesh;
    if (!are_close(saved.mesh_moments, mesh_moments(), 1e-11 * (mesh.lower().norm() + mesh.upper().norm()))) {
      fail("It is from another mesh, whose vertices lie elsewhere. Go on with the same, or start a new run.");
    }
    if (!std::ranges::equal(saved.masses, masses(),
                            [](double a, double b) { return std::abs(a - b) <= 1e-3 * b; })) {
      fail("Its free bodies have other masses or inertias. Go on with the same, or start a new run.");
    }
    const bool counts_fit =
        saved.steps_at_origin >= 0 && saved.steps >= saved.steps_at_origin && saved.steps < 2'000'000'000;
    if (saved.states.empty() || saved.states.size() > 3 || !counts_fit || !(saved.time_step > 0)) {
      fail_as_damaged();
    }
    require_size(saved.speeds, 6);
  }

  void require_same_walls(const SavedRun& saved, const Placement<D>& placement) const {
    if (!are_close(saved.wall_moments, wall_moments(placement), 0.01 * model_->smallest_cell)) {
      fail(
          "At its time, t = {:g}, the bodies had other shapes or places. Go on with the same, or start a new "
          "run.",
          placement.time);
    }
  }

  /// Only the first rank keeps it, since that alone writes.
  template <class Vector>
  [[nodiscard]] Numbers in_saved_order(const Vector& vector) const {
    Numbers values(size_);
    for (const auto& [unknown, saved] : places_) {
      values[saved] = model_->owners.owns(unknown) ? vector[unknown] : 0;
    }
    model_->ranks.add_up(values);
    return model_->ranks.is_first() ? std::move(values) : Numbers();
  }

  [[nodiscard]] Eigen::VectorXd vector_of(const Numbers& values) const {
    require_size(values, size_);
    Eigen::VectorXd vector = Eigen::VectorXd::Zero(model_->layout.size());
    for (const auto& [unknown, saved] : places_) {
      vector[unknown] = values[saved];
    }
    return vector;
  }

  static Numbers pack(const BodyStates& bodies) {
    Numbers values;
    for (const BodyState& body : bodies) {
      for (const Rigid& part : {body.coordinates, body.velocity, body.momentum, body.contact}) {
        values.insert(values.end(), part.begin(), part.end());
      }
      values.insert(values.end(), body.orientation.coeffs().begin(), body.orientation.coeffs().end());
    }
    return values;
  }

  [[nodiscard]] BodyStates bodies_of(const Numbers& values) const {
    constexpr int each = 28;
    require_size(values, each * model_->free_bodies.size());
    BodyStates bodies;
    for (int first = 0; first < count(values); first += each) {
      const double* at = &values[first];
      bodies.push_back(
          {Rigid(at), Rigid(at + 6), Rigid(at + 12), Rigid(at + 18), Eigen::Quaterniond(at + 24)});
    }
    return bodies;
  }

  [[nodiscard]] SavedRun::State pack(const typename History<D>::State& state) const {
    const Numbers known = in_saved_order(state.is_known);
    return {state.time,
            state.step,
            in_saved_order(state.values),
            {known.begin(), known.end()},
            pack(state.bodies)};
  }

  [[nodiscard]] typename History<D>::State state_of(const SavedRun::State& saved) const {
    require_size(saved.known, size_);
    typename History<D>::State state{saved.time,
                                     saved.step,
                                     vector_of(saved.values),
                                     std::vector<char>(model_->layout.size(), 1),
                                     {},
                                     bodies_of(saved.bodies)};
    for (const Place& place : places_) {
      if (saved.known[place.saved] == 0) {
        state.is_known[place.unknown] = 0;
        state.missing.push_back(place.unknown);
      }
    }
    return state;
  }

  [[noreturn]] static void fail_as_damaged() {
    fail("Its parts do not fit together, so it is damaged. Take an earlier copy.");
  }

  template <class List>
  static void require_size(const List& list, std::size_t size) {
    if (list.size() != size) {
      fail_as_damaged();
    }
  }

  static bool are_close(const Numbers& a, const Numbers& b, double tolerance) {
    return std::ranges::equal(a, b, [=](double x, double y) { return std::abs(x - y) <= tolerance; });
  }

  const Model<D>* model_;
  std::vector<Place> places_;
  int size_ = 0;  ///< of a saved vector
};

}  // namespace ghostflow::detail
