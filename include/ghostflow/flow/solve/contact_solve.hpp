#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/rigid/body_step.hpp>
#include <ghostflow/flow/rigid/contact_law.hpp>
#include <ghostflow/flow/rigid/contact_search.hpp>
#include <ghostflow/flow/solve/level_solver.hpp>
#include <ghostflow/flow/state/solution.hpp>

namespace ghostflow::detail {

template <int D>
void solve_in_vacuum(const BodyEquations& laws, Solution<D>& solution) {
  solution.state.setZero();
  if (laws.load.size() == 0) {
    return;
  }
  const Eigen::VectorXd scales =
      Eigen::VectorXd(laws.matrix.diagonal()).cwiseAbs().cwiseSqrt().cwiseInverse();
  const Eigen::PartialPivLU<Eigen::MatrixXd> factor(scales.asDiagonal() * Eigen::MatrixXd(laws.matrix) *
                                                    scales.asDiagonal());
  if (!scales.allFinite() || !(factor.rcond() > 1e-14)) {
    fail(
        "At t = {:g} some motion of the bodies has no inertia, and there is no fluid to resist it. Give each "
        "body that forces move a mass.",
        solution.level->time());
  }
  solution.state.tail(laws.load.size()) = scales.cwiseProduct(factor.solve(scales.cwiseProduct(laws.load)));
}

struct ContactOutcome {
  bool is_settled;
  Contact closest;
};

/// Solves a time level for the fluid and the free bodies: once, and again only if a contact begins or ends.
template <int D>
[[nodiscard]] ContactOutcome solve_with_contacts(LevelSolver<D>& solver, const BodyStep<D>& bodies,
                                                 const StartingOverlaps<D>& overlaps, double time_step,
                                                 FactorUse use, Solution<D>& solution) {
  constexpr int most_solves = 6;
  const Level<D>& level = *solution.level;
  const double speed = std::max(level.speeds.wall(), level.speeds.reference());
  const auto& given_gap = solver.settings().contact_gap;
  const ContactSearch<D> search(level.placement, overlaps,
                                given_gap ? given_gap : level.placement.meshes().refinement().contact_gap,
                                speed, time_step);
  const BodyEquations laws = bodies.equations();
  std::vector<Contact> contacts = solver.effort().clock.time(Work::geometry, [&] { return search.find(); });
  const Contact closest = contacts.empty() ? Contact{} : std::ranges::min(contacts, {}, &Contact::gap_share);
  bodies.add_stops(contacts);
  ContactLaw law(std::move(contacts), bodies.rough_resistance(laws), bodies.last_contact());
  const auto solve = [&](bool is_strict) {
    if (level.physics().has_fluid()) {
      solver.solve_step(solution, use, law.added_to(laws), is_strict);
    } else {
      solve_in_vacuum(law.added_to(laws), solution);
    }
  };
  solve(!law.empty());  // a contact turns a small error in a velocity into a large one in its force
  int solves = 1;
  for (; solves < most_solves && law.revise(solution.rigid_unknowns(), 1e-3 * speed); ++solves) {
    solve(true);
  }
  const Eigen::VectorXd unknowns = solution.rigid_unknowns();
  // The second term is for a body at rest under a load, which creeps while no speed has been seen.
  if (const Contact* contact =
          law.broken(unknowns, 0.2 * speed + 0.01 * solution.spaces().smallest_cell / time_step)) {
    fail(
        "At t = {:g} the free body \"{}\" is squeezed between walls or bodies, and cannot give way. Leave it "
        "room, or lower the contact gap.",
        level.time(), solution.physics().problem.bodies[contact->body].name);
  }
  solution.bodies = bodies.corrected(unknowns, law.push(unknowns));
  bodies.require_smooth_loads(solution.bodies, speed);
  solution.predicted = bodies.predicted();
  return {.is_settled = solves < most_solves || !law.revise(unknowns, 1e-3 * speed), .closest = closest};
}

}  // namespace ghostflow::detail
