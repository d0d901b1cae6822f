#pragma once

#include <algorithm>
#include <cstdio>
#include <ghostflow/core/error.hpp>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/flow/solution.hpp>
#include <ghostflow/geometry/thin_parts.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// Watches for what spoils a result without stopping the run, and says each thing once.
template <int D>
class Warnings {
 public:
  void check_geometry(const Model<D>& model, const Placement<D>& placement) {
    const auto& bodies = model.problem.bodies;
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

 private:
  /// Below this cell Reynolds number, viscosity damps what convection feeds into a cell.
  static constexpr double safe_cell_reynolds = 20;
  /// In units of U: the backflow, and h times the jump of ∇u between two cells, that are worth a word.
  static constexpr double notable_backflow = 0.1;
  static constexpr double notable_kink = 1;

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
  bool said_backflow_ = false;
  bool said_wiggles_ = false;
};

}  // namespace ghostflow::detail
