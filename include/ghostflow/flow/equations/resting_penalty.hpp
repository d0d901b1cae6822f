#pragma once

#include <ghostflow/core/parallel.hpp>
#include <ghostflow/core/sparse.hpp>
#include <ghostflow/fem/assemble.hpp>
#include <ghostflow/flow/equations/patch_assembler.hpp>
#include <ghostflow/flow/level/level.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The penalty on facets at rest, as with Global: one scalar matrix for all components and one for the
/// pressure, made again only if the weights drift.
template <int D>
class RestingPenalty {
 public:
  void update(const Level<D>& level) {
    const Spaces<D>& spaces = level.spaces();
    const Penalties<D>& penalties = level.penalties;
    if (penalties.scales == scales_ && penalties.elsewhere == elsewhere_) {
      return;
    }
    std::vector<FacetWeights> weights(penalties.any_at_rest() ? spaces.mesh.facets().size() : 0);
    parallel_for(count(weights), 4096, [&](int facet) {
      weights[facet] = spaces.mesh.facets()[facet].is_interior() ? penalties.at_rest(facet) : FacetWeights{};
    });
    if (weights != weights_) {
      weights_ = std::move(weights);
      assemble_matrix(spaces, level.domain());
    }
    scales_ = penalties.scales;
    elsewhere_ = penalties.elsewhere;
  }

  [[nodiscard]] bool empty() const { return weights_.empty(); }
  [[nodiscard]] FacetWeights operator[](int facet) const {
    return empty() ? FacetWeights{} : weights_[facet];
  }

  /// On the velocity nodes and then the pressure nodes; null if empty.
  [[nodiscard]] const SparseRows* matrix() const { return empty() ? nullptr : &matrix_; }

  /// out -= its product with x.
  void subtract(const Layout& layout, const Eigen::VectorXd& x, Eigen::VectorXd& out) const {
    parallel_for(empty() ? 0 : static_cast<int>(matrix_.rows()), 2048,
                 [&](int row) { subtract_row(row, layout, x, out); });
  }

  /// The same on the pressure's nodes alone.
  void subtract_from_pressure(const Layout& layout, const double* x, double* out) const {
    parallel_for(empty() ? 0 : layout.pressure_nodes, 2048, [&](int node) {
      for_each_in_row(matrix_, layout.velocity_nodes + node, [&](int column, double value) {
        out[node] -= value * x[column - layout.velocity_nodes];
      });
    });
  }

 private:
  void subtract_row(int row, const Layout& layout, const Eigen::VectorXd& x, Eigen::VectorXd& out) const {
    const int to_unknown = layout.velocity_size() - layout.velocity_nodes;
    if (row < layout.velocity_nodes) {
      at_node<D>(out, row) -= row_product<D>(matrix_, row, x.data());
    } else {
      out[row + to_unknown] -= row_product<1>(matrix_, row, x.data() + to_unknown)[0];
    }
  }

  void assemble_matrix(const Spaces<D>& spaces, const Domain<D>& domain) {
    std::vector<PatchTask> tasks;
    for (int facet = 0; facet < count(weights_); ++facet) {
      if (weights_[facet] != FacetWeights{}) {
        tasks.push_back({.facet = facet, .straight = weights_[facet]});
      }
    }
    LocalSystems systems({1, spaces.layout.velocity_nodes, spaces.layout.pressure_nodes});
    PatchAssembler<D>(spaces).assemble(domain, tasks, systems);
    SparseRows rows =
        assemble_rows({.systems = {&systems}}, Selection(systems.layout().size(), [](int) { return true; }));
    matrix_.swap(rows);
  }

  FlowScales scales_;
  double elsewhere_ = 0;
  std::vector<FacetWeights> weights_;
  SparseRows matrix_;
};

}  // namespace ghostflow::detail
