#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/ghost/facet_policy.hpp>
#include <optional>
#include <vector>

namespace ghostflow::detail {

/// The paper's sets of cells round a wall.
struct Strip {
  template <int D>
  Strip(const FacetInput<D>& input, std::optional<double> mesh_size)
      : active(input.sides.size()), in_strip(input.sides.size()) {
    parallel_for(count(input.sides), 4096, [&](int cell) {
      const Side side = input.sides[cell];
      const bool is_active = side != Side::solid || input.level_sets.side(cell, input.travel) != Side::solid;
      const bool is_near = side != Side::fluid || input.level_sets.side(cell, -input.travel) != Side::fluid;
      active[cell] = static_cast<char>(is_active);
      in_strip[cell] = static_cast<char>(is_active && is_near);
    });
    const double nominal = mesh_size ? *mesh_size : mean_cut_edge(input);
    require_positive("The nominal mesh size", nominal);
    layers = static_cast<int>(std::clamp(std::ceil(input.travel / nominal - 1e-9), 1.0, 1e6));
  }

  std::vector<char> active;    ///< some point is fluid, or less than δ into the solid
  std::vector<char> in_strip;  ///< active, with some point within δ of the wall
  int layers = 1;

 private:
  template <int D>
  static double mean_cut_edge(const FacetInput<D>& input) {
    double sum = 0;
    double edges = 0;
    const Part& part = part_of(input.mesh);
    for (int cell = 0; cell < count(input.sides); ++cell) {
      const auto& vertices = input.mesh.cells()[cell];
      for (int a = 0; input.sides[cell] == Side::cut && part.owns(cell) && a <= D; ++a) {
        for (int b = 0; b < a; ++b, ++edges) {
          sum += (input.mesh.vertices()[vertices[a]] - input.mesh.vertices()[vertices[b]]).norm();
        }
      }
    }
    edges = part.ranks().sum(edges);
    return edges > 0 ? part.ranks().sum(sum) / edges : part.ranks().max(input.mesh.cell_size(0));
  }
};

}  // namespace ghostflow::detail
