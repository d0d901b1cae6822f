#pragma once

#include <cstdio>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/solution.hpp>
#include <ghostflow/geometry/thin_parts.hpp>
#include <string>
#include <utility>

namespace ghostflow::detail {

/// Watches for what spoils a result without stopping the run, and says each thing once.
template <int D>
class Warnings {
 public:
  void check_start(const Model<D>& model, const Placement<D>& placement) {
    const auto& open = model.outer.open_facets;
    bool is_any_wet = false;
    for (int facet = 0; facet < count(model.mesh.facets()) && !is_any_wet; ++facet) {
      is_any_wet = model.mesh.facets()[facet].boundary >= 0 && placement.is_wet_outer(facet);
    }
    if (model.ranks.any(!open.empty()) && !model.ranks.any(is_any_wet)) {
      say(model,
          "The bodies cover every boundary, the open ones too, so no condition acts. If the fluid should be "
          "outside a level set, make that positive in the solid, or take ~shape.");
    }
    for (const FreeBody<D>& free : model.free_bodies) {
      const auto& force = model.problem.body_force;
      if (force && (*force)(free.centre.template head<D>(), 0).dot(free.dynamics.gravity) > 0) {
        say(model,
            fmt::format("Both its gravity and the problem's body_force pull \"{}\", and they add up. Give "
                        "gravity in one place only.",
                        model.problem.bodies[free.body].name));
      }
    }
  }

  void check_geometry(const Model<D>& model, const Level<D>& level) {
    const Placement<D>& placement = level.placement;
    const auto& bodies = model.problem.bodies;
    if (!said_gap_ && bodies.size() > 1) {
      say_first(model, gap_report(model, level), said_gap_);
    }
    if (said_thin_ || bodies.empty()) {
      return;
    }
    if (const auto part =
            ThinPartSearch<D>(bodies, placement.unsplit, model.locator, placement.time).typical()) {
      said_thin_ = true;
      say(model,
          fmt::format("The body \"{}\" is {:.3g} thick near {}, where the cells have size {:.3g}, at "
                      "t = {:g}. Fluid leaks through a part that is under {:g} cells thick. Use a mesh "
                      "size of {:.3g} or less there. At a sharp edge, that only shortens the part that "
                      "leaks.",
                      bodies[part->body].name, part->thickness, text(part->position), part->cell_size,
                      placement.time, thinnest_cells, part->thickness / thinnest_cells));
    }
  }

  void check_flow(const Solution<D>& flow) {
    if (flow.model->has_convection() && !said_backflow_) {
      say_first(*flow.model, backflow_report(flow), said_backflow_);
    }
    if (flow.model->has_convection() && !said_wiggles_ && flow.level->penalties.elsewhere < 1) {
      say_first(*flow.model, wiggle_report(flow), said_wiggles_);
    }
  }

  void note_unsettled_contacts(const Model<D>& model, double time) {
    if (!std::exchange(said_contacts_, true)) {
      say(model,
          fmt::format(
              "At t = {:g} the contacts of the free bodies did not settle, so one may hold a body back "
              "or let it come too close for a step. Take shorter steps.",
              time));
    }
  }

 private:
  /// Below this cell Reynolds number, viscosity damps what convection feeds into a cell.
  static constexpr double safe_cell_reynolds = 20;
  /// In units of U: the backflow, and h times the jump of ∇u between two cells, that are worth a word.
  static constexpr double notable_backflow = 0.1;
  static constexpr double notable_kink = 1;
  static constexpr double notable_slip = 0.1;  ///< between two walls, in units of U

  static void say(const Model<D>& model, const std::string& message) {
    if (model.settings.on_warning) {
      model.settings.on_warning(message);
    } else if (model.ranks.is_first()) {
      static_cast<void>(std::fputs(("ghostflow warning: " + message + '\n').c_str(), stderr));
    }
  }

  /// Says the report of the first rank that has one, if any has.
  static void say_first(const Model<D>& model, const std::string& report, bool& said) {
    const std::string message = model.ranks.first_text(report);
    said = !message.empty();
    if (said) {
      say(model, message);
    }
  }

  /// Where two prescribed walls slide or close within a cell. Free bodies are kept apart by their contact.
  static std::string gap_report(const Model<D>& model, const Level<D>& level) {
    const Placement<D>& placement = level.placement;
    const auto& bodies = model.problem.bodies;
    for (const CutCell<D>& cut : placement.domain.cuts()) {
      const double size = model.mesh.cell_size(cut.cell);
      for (const int vertex : model.mesh.cells()[cut.cell]) {
        const Vec<D>& x = model.mesh.vertices()[vertex];
        for (int body = 0, first = -1; body < count(bodies); ++body) {
          if (bodies[body].dynamics ||
              std::abs(placement.level_sets().body_distance(body, vertex)) > size / 2) {
            continue;
          }
          first = first < 0 ? body : first;
          if ((placement.wall_velocity(body, x) - placement.wall_velocity(first, x)).norm() >
              notable_slip * level.penalties.scales.speed) {
            return fmt::format(
                "At t = {:g} the walls of \"{}\" and \"{}\" move against each other within a cell, near {}. "
                "The "
                "force across that gap is not resolved, and fluid may leak. Keep the gap a cell of {:.3g} "
                "wide "
                "or more, or refine there.",
                level.time(), bodies[first].name, bodies[body].name, text(x), size);
          }
        }
      }
    }
    return {};
  }

  static Sample<D> at_middle(const Solution<D>& flow, int facet, int side) {
    const int cell = flow.model->mesh.facets()[facet].cells[side];
    Barycentric<D> middle = Barycentric<D>::Constant(1.0 / D);
    middle[corner_opposite(flow.model->mesh, cell, facet)] = 0;
    return flow.at(cell, {middle}).sample;
  }

  static std::string backflow_report(const Solution<D>& flow) {
    const Model<D>& model = *flow.model;
    const double speed = flow.level->penalties.scales.speed;
    for (const int facet : model.outer.open_facets) {
      const int cell = model.mesh.facets()[facet].cells[0];
      // A Traction may well be the inlet.
      if (model.outer.template get<Outflow>(facet) == nullptr || model.outer.damps_backflow(facet) ||
          !flow.level->domain().is_plain(cell) || !model.part().owns(cell)) {
        continue;
      }
      const Sample<D> at = at_middle(flow, facet, 0);
      const double inflow = -at.velocity.dot(normal_over_height(model.mesh, cell, facet).normalized());
      if (inflow > notable_backflow * speed &&
          inflow * model.mesh.cell_size(cell) > safe_cell_reynolds / 10 * model.nu) {
        return fmt::format(
            "At t = {:g} fluid comes in through the outflow \"{}\" near {}, at the speed {:.3g}. "
            "Nothing bounds the energy that it brings. Move the boundary downstream, or give it "
            ".damp_backflow = true, which lowers the pressure of that fluid by ρu²/2.",
            flow.level->time(), model.outer.name(facet), text(at.position), inflow);
      }
    }
    return {};
  }

  static std::string wiggle_report(const Solution<D>& flow) {
    const Model<D>& model = *flow.model;
    const Level<D>& level = *flow.level;
    const double speed = level.penalties.scales.speed;
    for (int facet = 0; facet < count(model.mesh.facets()); ++facet) {
      const auto [a, b] = model.mesh.facets()[facet].cells;
      const double size = model.mesh.cell_size(a);
      if (speed * size < safe_cell_reynolds * model.nu || b < 0 || level.penalties.is_listed(facet) ||
          !level.domain().is_plain(a) || !level.domain().is_plain(b) || !model.part().owns(a)) {
        continue;
      }
      const Sample<D> at = at_middle(flow, facet, 0);
      if ((at.velocity_gradient - at_middle(flow, facet, 1).velocity_gradient).norm() * size >
          notable_kink * speed) {
        return fmt::format(
            "At t = {:g} the velocity wiggles from cell to cell near {}, where the cell "
            "Reynolds number U h/ν is {:.3g}. Refine the mesh there, or stabilise the "
            "convection with SmoothBand{{.far_field = 1}}.",
            level.time(), text(at.position), speed * size / model.nu);
      }
    }
    return {};
  }

  bool said_thin_ = false;
  bool said_gap_ = false;
  bool said_backflow_ = false;
  bool said_wiggles_ = false;
  bool said_contacts_ = false;
};

}  // namespace ghostflow::detail
