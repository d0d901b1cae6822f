#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/memory.hpp>
#include <ghostflow/flow/checks/flow_reports.hpp>
#include <ghostflow/flow/checks/heat_reports.hpp>
#include <ghostflow/flow/checks/leak_report.hpp>
#include <ghostflow/flow/checks/motion_checks.hpp>
#include <ghostflow/flow/checks/noise_survey.hpp>
#include <ghostflow/flow/checks/overlap_report.hpp>
#include <ghostflow/flow/checks/structure_reports.hpp>
#include <ghostflow/flow/checks/viscosity_report.hpp>
#include <ghostflow/flow/checks/wall_reports.hpp>
#include <ghostflow/flow/checks/wall_survey.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/flow/problem/physics.hpp>
#include <ghostflow/flow/problem/settings.hpp>
#include <ghostflow/flow/state/solution.hpp>
#include <set>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// Watches for what spoils a result without stopping the run, and says each thing once.
template <int D>
class Warnings {
 public:
  Warnings(const Settings& settings, const Ranks& ranks) : on_warning_(settings.on_warning), ranks_(ranks) {}

  void warn(const std::string& message) const {
    if (on_warning_) {
      on_warning_(message);
    } else if (ranks_.is_first()) {
      static_cast<void>(std::fputs(("ghostflow warning: " + message + '\n').c_str(), stderr));
    }
  }

  /// A control group's limit ends a process with no message, so this is the only word that the user gets.
  void check_memory(double bytes) {
    once(Topic::memory, [&] {
      const double needed = bytes / ranks_.size();
      return needed <= usable_memory()
                 ? ""
                 : fmt::format(
                       "The run needs roughly {:.2g} GB of memory, and this process may use {:.2g} GB, so "
                       "the system may end it. Take a coarser mesh, or more memory.",
                       needed / 1e9, usable_memory() / 1e9);
    });
  }

  void check_start(const Placement<D>& placement);

  void check_geometry(const Level<D>& level, double time_step);

  void check_stokes_start(const Solution<D>& flow);

  /// Before a step. A motion that jumps is an error.
  void check_motions(const Level<D>& level, double end);

  /// After a step. The dearer checks are made only now and then.
  void check_step(const Solution<D>& flow, double time_step, int steps);

  void note_unsettled_contacts(double time) {
    once(Topic::contacts, [&] {
      return fmt::format(
          "At t = {:g} the contacts of the free bodies did not settle, so one may hold a body back or let it "
          "come too close for a step. Take shorter steps.",
          time);
    });
  }

  void note_close_start(const std::string& body, double gap, double least_gap) {
    once(Topic::close_start, [&] {
      return fmt::format(
          "The free body \"{}\" starts {:.2g} from another wall, and contact keeps it {:.2g} away. So it is "
          "pushed off, and until then its motion and its forces are false. Start it at least that far off, "
          "or "
          "refine there.",
          body, std::max(0.0, gap), least_gap);
    });
  }

  void note_cell_cap(double time, int cap, double relief) {
    once(Topic::cell_cap, [&] {
      return fmt::format(
          "At t = {:g} adapt asks for more than the {} cells that it may have, the base mesh's included. So "
          "all its sizes, and with them the gap at which free bodies stop, are {:.2g} times as large as "
          "given, "
          "and may grow further. Raise its most_cells if the memory allows, or give larger sizes.",
          time, cap, relief);
    });
  }

  void note_shortest_step(double time, double time_step) {
    once(Topic::shortest_step, [&] {
      return fmt::format(
          "At t = {:g} the step has fallen to {:.3g}, a thousandth of the longest, and still misses its "
          "error. The data may jump there, and the forces then have a spike. Make the data smooth, or allow "
          "a larger error.",
          time, time_step);
    });
  }

 private:
  static constexpr int steps_between_checks = 10;

  enum class Topic : std::uint8_t {
    memory,
    thin_part,
    gap,
    boundary_gap,
    hidden_side,
    lost_wall,
    stray_body,
    cut_beam,
    flying_start,
    wall_velocity,
    fast_motion,
    drift,
    wall_offset,
    long_step,
    coarse_tip,
    leak,
    corner_noise,
    round_edge,
    thin_layer,
    backflow,
    wiggles,
    heat_wiggles,
    inlet,
    touch,
    least_shear,
    contacts,
    close_start,
    slight_overlap,
    cell_cap,
    shortest_step
  };

  void check_gaps(const Level<D>& level) {
    const Physics<D>& physics = level.physics();
    if (physics.problem.bodies.size() > 1) {
      once(Topic::gap, [&] { return gap_report(level); });
    }
    if (!physics.problem.bodies.empty()) {
      once(Topic::boundary_gap, [&] { return boundary_gap_report(level); });
    }
  }

  /// Unless the topic has come up before, says the report of the first rank that has one.
  template <class Report>
  void once(Topic topic, const Report& report) {
    if (said_.contains(topic)) {
      return;
    }
    if (const std::string message = ranks_.first_text(report()); !message.empty()) {
      said_.insert(topic);
      warn(message);
    }
  }

  std::function<void(const std::string&)> on_warning_;
  Ranks ranks_;
  std::set<Topic> said_;
  std::vector<Vec<2>> peak_loads_;  ///< for each body: the force and the torque
};

template <int D>
void Warnings<D>::check_start(const Placement<D>& placement) {
  const Physics<D>& physics = placement.physics();
  const Spaces<D>& spaces = placement.spaces();
  bool is_any_wet = false;
  for (int facet = 0; facet < count(spaces.mesh.facets()) && !is_any_wet; ++facet) {
    is_any_wet = spaces.mesh.facets()[facet].boundary >= 0 && placement.is_wet_outer(facet);
  }
  if (spaces.ranks.any(!placement.outer().open_facets.empty()) && !spaces.ranks.any(is_any_wet)) {
    warn(
        "The bodies cover every boundary, the open ones too, so no condition acts. If the fluid should be "
        "outside a level set, make that positive in the solid, or take ~shape.");
  } else {
    once(Topic::hidden_side, [&] { return hidden_side_report(placement); });
  }
  once(Topic::lost_wall, [&] { return lost_wall_report(placement); });
  for (const Body<D>& body : physics.problem.bodies) {
    for (const auto* notes : {&parts_of(body.shape).unit_notes, &parts_of(body.shape).notes}) {
      for (const std::string& note : *notes) {
        warn(fmt::format("The shape of \"{}\": {}", body.name, note));
      }
    }
    for (const std::string& note : parts_of(body.motion).notes) {
      warn(fmt::format("The motion of \"{}\": {}", body.name, note));
    }
  }
  for (const FlushSide<D>& side : physics.flush_sides.kept) {
    if (side.opens() && side.stops_wall) {
      warn(fmt::format(
          "A moving wall of \"{}\" lies on the boundary \"{}\" near {}, and that side's own condition "
          "holds there. To let the wall move the fluid, give the side no condition.",
          physics.problem.bodies[side.body].name, side.name, text(side.point)));
    }
  }
  for (int body = 0; body < count(physics.problem.bodies); ++body) {
    if (const std::string report = weight_report(physics, body); !report.empty()) {
      warn(report);
    }
  }
  once(Topic::slight_overlap, [&] { return slight_overlap_report(placement); });
  once(Topic::cut_beam, [&] { return cut_beam_report(placement); });
}

template <int D>
void Warnings<D>::check_geometry(const Level<D>& level, double time_step) {
  if (level.physics().problem.bodies.empty()) {
    return;
  }
  check_gaps(level);
  once(Topic::thin_part, [&] { return thin_part_report(level.placement); });
  if (level.physics().has_fluid()) {
    once(Topic::stray_body, [&] { return stray_body_report(level.placement); });
  }
  if (time_step > 0) {
    once(Topic::wall_velocity, [&] { return wall_velocity_report(level, time_step); });
  }
  for (int i = 0; level.time() == 0 && time_step > 0 && i < count(level.physics().free_bodies); ++i) {
    once(Topic::flying_start,
         [&] { return flying_start_report(level.physics(), level.physics().free_bodies[i], time_step); });
  }
}

template <int D>
void Warnings<D>::check_stokes_start(const Solution<D>& flow) {
  once(Topic::drift, [&] { return drift_report(flow); });
  // What leaks at the start goes on flowing by its inertia, though the steps themselves leak little.
  once(Topic::leak, [&] { return LeakGauge<D>(flow).report(); });
}

template <int D>
void Warnings<D>::check_motions(const Level<D>& level, double end) {
  const std::string report = detail::check_motions(level, end);
  once(Topic::fast_motion, [&]() -> const std::string& { return report; });
}

template <int D>
void Warnings<D>::check_step(const Solution<D>& flow, double time_step, int steps) {
  const Physics<D>& physics = flow.physics();
  peak_loads_.resize(flow.loads.size(), Vec<2>::Zero());
  for (int body = 0; body < count(peak_loads_); ++body) {
    const Load<D>& load = flow.loads[body];
    peak_loads_[body] = peak_loads_[body].cwiseMax(Vec<2>(load.force.norm(), magnitude(load.torque)));
  }
  const bool is_due = steps % steps_between_checks == 0 || physics.is_steady();
  if (is_due || steps == 1 || steps == steps_between_checks / 2) {
    check_geometry(*flow.level, time_step);
    const WallSurvey<D> walls(flow);
    once(Topic::wall_offset, [&] { return walls.offset_report(); });
    once(Topic::long_step, [&] { return walls.long_step_report(); });
    once(Topic::coarse_tip, [&] { return walls.tip_report(); });
    once(Topic::leak, [&] { return LeakGauge<D>(flow).report(); });
    const NoiseSurvey<D> noise(flow, peak_loads_, time_step);
    once(Topic::corner_noise, [&] { return noise.corner_report(); });
    once(Topic::round_edge, [&] { return noise.round_edge_report(); });
    once(Topic::thin_layer, [&] { return noise.layer_report(); });
  } else {
    check_gaps(*flow.level);
  }
  if (physics.problem.heat && (is_due || steps == 1)) {
    once(Topic::inlet, [&] { return inlet_report(flow); });
    once(Topic::touch, [&] { return touch_report(flow); });
  }
  if (physics.problem.heat && is_due) {
    once(Topic::heat_wiggles, [&] { return heat_wiggle_report(flow); });
  }
  if (steps % (5 * steps_between_checks) == steps_between_checks || physics.is_steady()) {
    once(Topic::least_shear, [&] { return least_shear_report(flow); });
  }
  if (is_due && physics.has_convection()) {
    once(Topic::backflow, [&] { return backflow_report(flow); });
    once(Topic::wiggles, [&] { return flow.level->penalties.elsewhere < 1 ? wiggle_report(flow) : ""; });
  }
}

}  // namespace ghostflow::detail
