#pragma once

#include <cstdint>
#include <cstdio>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/flow_reports.hpp>
#include <ghostflow/flow/leak_report.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/motion_checks.hpp>
#include <ghostflow/flow/solution.hpp>
#include <ghostflow/flow/wall_reports.hpp>
#include <ghostflow/flow/wall_survey.hpp>
#include <set>
#include <string>
#include <vector>

namespace ghostflow::detail {

template <int D>
void warn(const Model<D>& model, const std::string& message) {
  if (model.settings.on_warning) {
    model.settings.on_warning(message);
  } else if (model.ranks.is_first()) {
    static_cast<void>(std::fputs(("ghostflow warning: " + message + '\n').c_str(), stderr));
  }
}

/// Watches for what spoils a result without stopping the run, and says each thing once.
template <int D>
class Warnings {
 public:
  void check_start(const Model<D>& model, const Placement<D>& placement) {
    bool is_any_wet = false;
    for (int facet = 0; facet < count(model.mesh.facets()) && !is_any_wet; ++facet) {
      is_any_wet = model.mesh.facets()[facet].boundary >= 0 && placement.is_wet_outer(facet);
    }
    if (model.ranks.any(!model.outer.open_facets.empty()) && !model.ranks.any(is_any_wet)) {
      warn(model,
           "The bodies cover every boundary, the open ones too, so no condition acts. If the fluid should be "
           "outside a level set, make that positive in the solid, or take ~shape.");
    } else {
      once(model, Topic::hidden_side, [&] { return hidden_side_report(model, placement); });
    }
    once(model, Topic::lost_wall, [&] { return lost_wall_report(model, placement); });
    for (const Body<D>& body : model.problem.bodies) {
      for (const std::string& note : parts_of(body.shape).unit_notes) {
        warn(model, fmt::format("The shape of \"{}\": {}", body.name, note));
      }
      for (const std::string& note : parts_of(body.motion).notes) {
        warn(model, fmt::format("The motion of \"{}\": {}", body.name, note));
      }
    }
    for (const FlushSide<D>& side : model.flush_sides) {
      if (side.opens() && side.stops_wall) {
        warn(model,
             fmt::format(
                 "A moving wall of \"{}\" lies on the boundary \"{}\" near {}, and that side's own condition "
                 "holds there. To let the wall move the fluid, give the side no condition.",
                 model.problem.bodies[side.body].name, side.name, text(side.point)));
      }
    }
    for (const FreeBody<D>& free : model.free_bodies) {
      const auto& force = model.problem.body_force;
      if (force && (*force)(free.centre.template head<D>(), 0).dot(free.dynamics.gravity) > 0) {
        warn(model,
             fmt::format("Both its gravity and the problem's body_force pull \"{}\", and they add up. Give "
                         "gravity in one place only.",
                         model.problem.bodies[free.body].name));
      }
    }
  }

  void check_geometry(const Model<D>& model, const Level<D>& level, double time_step) {
    if (model.problem.bodies.empty()) {
      return;
    }
    check_gaps(model, level);
    once(model, Topic::thin_part, [&] { return thin_part_report(model, level.placement); });
    if (time_step > 0) {
      once(model, Topic::wall_velocity, [&] { return wall_velocity_report(model, level, time_step); });
    }
  }

  void check_stokes_start(const Solution<D>& flow) {
    once(*flow.model, Topic::drift, [&] { return drift_report(flow); });
  }

  /// Before a step. A motion that jumps is an error.
  void check_motions(const Model<D>& model, const Level<D>& level, double end) {
    const std::string report = detail::check_motions(model, level, end);
    once(model, Topic::fast_motion, [&]() -> const std::string& { return report; });
  }

  /// After a step. The dearer checks are made only now and then.
  void check_step(const Solution<D>& flow, double time_step, int steps) {
    const Model<D>& model = *flow.model;
    peak_loads_.resize(flow.loads.size(), Vec<2>::Zero());
    for (int body = 0; body < count(peak_loads_); ++body) {
      const Load<D>& load = flow.loads[body];
      peak_loads_[body] = peak_loads_[body].cwiseMax(Vec<2>(load.force.norm(), magnitude(load.torque)));
    }
    const bool is_due = steps % steps_between_checks == 0 || model.is_steady();
    if (is_due || steps == 1 || steps == steps_between_checks / 2) {
      check_geometry(model, *flow.level, time_step);
      const WallSurvey<D> walls(flow);
      once(model, Topic::wall_offset, [&] { return walls.offset_report(); });
      once(model, Topic::long_step, [&] { return walls.long_step_report(); });
      once(model, Topic::leak, [&] { return LeakGauge<D>(flow).report(); });
      for (int body = 0; body < count(peak_loads_); ++body) {
        once(model, Topic::corner_noise, [&] { return corner_noise_report(flow, body, peak_loads_[body]); });
      }
    } else {
      check_gaps(model, *flow.level);
    }
    if (is_due && model.has_convection()) {
      once(model, Topic::backflow, [&] { return backflow_report(flow); });
      once(model, Topic::wiggles,
           [&] { return flow.level->penalties.elsewhere < 1 ? wiggle_report(flow) : ""; });
    }
  }

  void note_unsettled_contacts(const Model<D>& model, double time) {
    once(model, Topic::contacts, [&] {
      return fmt::format(
          "At t = {:g} the contacts of the free bodies did not settle, so one may hold a body back or let it "
          "come too close for a step. Take shorter steps.",
          time);
    });
  }

 private:
  static constexpr int steps_between_checks = 10;

  enum class Topic : std::uint8_t {
    thin_part,
    gap,
    boundary_gap,
    hidden_side,
    lost_wall,
    wall_velocity,
    fast_motion,
    drift,
    wall_offset,
    long_step,
    leak,
    corner_noise,
    backflow,
    wiggles,
    contacts
  };

  void check_gaps(const Model<D>& model, const Level<D>& level) {
    if (model.problem.bodies.size() > 1) {
      once(model, Topic::gap, [&] { return gap_report(model, level); });
    }
    if (!model.problem.bodies.empty()) {
      once(model, Topic::boundary_gap, [&] { return boundary_gap_report(model, level); });
    }
  }

  /// Unless the topic has come up before, says the report of the first rank that has one.
  template <class Report>
  void once(const Model<D>& model, Topic topic, const Report& report) {
    if (said_.contains(topic)) {
      return;
    }
    if (const std::string message = model.ranks.first_text(report()); !message.empty()) {
      said_.insert(topic);
      warn(model, message);
    }
  }

  std::set<Topic> said_;
  std::vector<Vec<2>> peak_loads_;  ///< for each body: the force and the torque
};

}  // namespace ghostflow::detail
