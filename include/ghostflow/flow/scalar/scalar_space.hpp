#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/state/solid_view.hpp>
#include <ghostflow/ghost/band_growth.hpp>
#include <optional>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The unknowns of a scalar at one time level. They lie at the velocity's nodes, once for each region. The
/// first region is the fluid, and each other is the inside of a body, with a band of its own that reaches
/// into the fluid.
template <int D>
class ScalarSpace {
 public:
  struct Solid {
    int body = 0;
    std::vector<double> depths{};                ///< of each vertex
    std::vector<int> cells{};                    ///< those with some of it
    std::vector<std::pair<int, double>> band{};  ///< facets, with their shares of the full penalty
  };

  ScalarSpace(const Level<D>& level, const std::vector<int>& bodies)
      : level_(&level), nodes_(level.spaces().velocity.size()), is_active_((1 + bodies.size()) * nodes_) {
    is_inside_ = is_active_;
    for (int node = 0; node < nodes_; ++node) {
      is_inside_[node] = is_active_[node] = level.active.is_active[node * D];
    }
    for (const int unknown : level.active.dry) {
      if (unknown < D * nodes_) {
        is_inside_[unknown / D] = 0;
      }
    }
    if (!bodies.empty()) {
      view_.emplace(level);
    }
    for (const int body : bodies) {
      add_solid(body);
    }
  }

  [[nodiscard]] const Level<D>& level() const { return *level_; }
  [[nodiscard]] const Spaces<D>& spaces() const { return level_->spaces(); }
  /// Those on which a region lies.
  [[nodiscard]] const Spaces<D>& spaces(int region) const {
    return region > 0 ? view_.value().spaces() : spaces();
  }
  [[nodiscard]] const Domain<D>& domain(int region) const {
    return region > 0 ? view_.value().domain() : level_->domain();
  }
  /// A solid's unknown at one of the fluid's nodes.
  [[nodiscard]] int solid_unknown(int region, int node) const {
    return region * nodes_ + view_.value().original(node);
  }
  /// Of each region.
  [[nodiscard]] int nodes() const { return nodes_; }
  [[nodiscard]] int size() const { return count(is_active_); }
  /// The regions from 1 on.
  [[nodiscard]] const std::vector<Solid>& solids() const { return solids_; }
  [[nodiscard]] bool is_active(int unknown) const { return is_active_[unknown] != 0; }
  /// Whether it belongs to a cell with some of its region. The others only extend the field.
  [[nodiscard]] bool is_inside(int unknown) const { return is_inside_[unknown] != 0; }
  [[nodiscard]] bool owns(int unknown) const {
    return !spaces().ranks.is_distributed() || (unknown % nodes_ < spaces(unknown / nodes_).velocity.size() &&
                                                spaces(unknown / nodes_).owners.owns(unknown % nodes_ * D));
  }

  void share(Eigen::VectorXd& values) const {
    spaces().owners.share_scalar(values.data());
    for (int first = nodes_; first < size(); first += nodes_) {
      view_.value().share(&values[first]);
    }
  }

  /// Appends points on a solid's part of a cell. That is the whole cell less its fluid, so some weights are
  /// negative.
  void add_solid_points(const Solid& solid, int cell, Points<D>& points) const {
    const Domain<D>& domain = this->domain(1);
    const AffineMap<D> map(spaces(1).mesh, cell);
    add_points<D, D>(map, whole_cell<D>(), spaces(1).rules.volume, points);
    if (!domain.is_cut(cell)) {
      return;
    }
    if (walls_of(solid.body, cell) < count(domain.cut(cell).walls)) {
      // With another body in the cell, the difference would hold both.
      std::erase_if(points,
                    [&](const StraightPoint<D>& point) { return depths_of(solid, cell).dot(point.at) < 0; });
      return;
    }
    const int whole = count(points);
    domain.add_fluid_points(cell, spaces(1).rules.volume, points);
    std::for_each(points.begin() + whole, points.end(), [](StraightPoint<D>& point) { point.weight *= -1; });
  }

  /// What the weights policy learns of a facet of a solid's band. The fluid is on the dry side.
  [[nodiscard]] FacetScales scales_of(const Solid& solid, int index) const {
    const Mesh<D>& mesh = spaces(1).mesh;
    FacetScales scales = straight_scales(mesh, index);
    scales.step_travel = level_->speeds.paces()[solid.body].step_travel;
    scales.reach = 0;
    for (const int vertex : mesh.facets()[index].vertices) {
      scales.depth -= solid.depths[vertex] / D;
      scales.reach = std::max(scales.reach, std::abs(solid.depths[vertex]));
    }
    return scales;
  }

 private:
  [[nodiscard]] int walls_of(int body, int cell) const {
    const auto body_of = [&](const WallPiece<D>& wall) { return level_->placement.body_of(wall); };
    return static_cast<int>(std::ranges::count(domain(1).cut(cell).walls, body, body_of));
  }

  [[nodiscard]] Vec<D + 1> depths_of(const Solid& solid, int cell) const {
    return Vec<D + 1>::NullaryExpr(
        [&](Eigen::Index corner) { return solid.depths[spaces(1).mesh.cells()[cell][corner]]; });
  }

  void add_solid(int body) {
    const Mesh<D>& mesh = spaces(1).mesh;
    const Domain<D>& domain = this->domain(1);
    Solid& solid = solids_.emplace_back(Solid{body, std::vector<double>(mesh.vertices().size())});
    parallel_for(count(solid.depths), 2048, [&](int vertex) {
      const Placement<D>& placement = level_->placement;
      solid.depths[vertex] = placement.cover() ? placement.unsplit.body_distance(body, vertex)
                                               : placement.level_sets().body_distance(body, vertex);
    });
    solid.cells = parallel_select(spaces(1).cells(), [&](int cell) {
      return domain.is_cut(cell) ? walls_of(body, cell) > 0
                                 : !domain.is_wet(cell) && depths_of(solid, cell).sum() > 0;
    });
    const auto mark = [&](std::vector<char>& flags, int cell) {
      for (const int node : spaces(1).velocity.nodes(cell)) {
        flags[count(solids_) * nodes_ + node] = 1;
      }
    };
    for (const int cell : solid.cells) {
      mark(is_active_, cell);
      mark(is_inside_, cell);
    }
    grow_band(
        mesh, solid.cells, [&](const Facet<D>& facet) { return share_of(solid, facet); },
        [&](int facet, double share) { solid.band.emplace_back(facet, share); });
    for (const auto& [facet, share] : solid.band) {
      mark(is_active_, mesh.facets()[facet].cells[0]);
      mark(is_active_, mesh.facets()[facet].cells[1]);
    }
  }

  [[nodiscard]] double share_of(const Solid& solid, const Facet<D>& facet) const {
    const Mesh<D>& mesh = spaces(1).mesh;
    const double travel = level_->scheme().time.levels() * level_->speeds.paces()[solid.body].step_travel;
    double depth = 0;
    for (const int vertex : facet.vertices) {
      depth += solid.depths[vertex] / D;
    }
    return band_share(mesh, facet, -depth, travel);
  }

  const Level<D>* level_;
  int nodes_;
  std::vector<char> is_active_;
  std::vector<char> is_inside_;
  std::optional<SolidView<D>> view_;  ///< if there are solids
  std::vector<Solid> solids_;
};

}  // namespace ghostflow::detail
