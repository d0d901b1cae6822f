#pragma once

#include <array>
#include <cmath>
#include <ghostflow/core/lanes.hpp>
#include <ghostflow/fem/cell_map.hpp>
#include <ghostflow/fem/lagrange.hpp>
#include <ghostflow/fem/quadrature.hpp>
#include <ghostflow/fem/table.hpp>
#include <span>
#include <vector>

namespace ghostflow::detail {

/// A quadrature point on the straight cell: its weight is a volume, or on a surface an area, in space.
template <int D>
struct StraightPoint {
  Barycentric<D> at;
  double weight = 0;
  Vec<D> normal = Vec<D>::Zero();  ///< zero in the volume
};

/// The same point after the cell's map.
template <int D>
struct MappedPoint {
  MappedPoint(const CellMap<D>& map, const StraightPoint<D>& point, const BasisValues<D>& values)
      : offset(map.offset(point.at, values)),
        normal(point.normal),
        weight(point.weight),
        inverse_jacobian(map.straight().inverse) {
    if (!map.is_curved()) {
      return;
    }
    const Mat<D> jacobian = map.jacobian(values);
    inverse_jacobian = jacobian.inverse();
    weight *= std::abs(jacobian.determinant() * map.straight().inverse.determinant());
    if (!normal.isZero()) {  // Nanson's formula
      normal = inverse_jacobian.transpose() * (map.straight().jacobian.transpose() * point.normal);
      weight *= normal.norm();
      normal.normalize();
    }
  }

  Vec<D> offset;
  Vec<D> normal;
  double weight;
  Mat<D> inverse_jacobian;
};

/// One cell's basis functions at the points of a rule, in space.
template <int D>
struct CellValues {
  /// The velocity basis is that of the map.
  [[gnu::flatten]] void tabulate(const CellMap<D>& map, const LagrangeBasis<D>& pressure_basis,
                                 std::span<const StraightPoint<D>> points) {
    const int size = map.basis().size();
    weights.resize(points.size());
    positions.resize(points.size());
    normals.resize(points.size());
    inverse_jacobians.resize(points.size());
    velocity.reset(count(points), size);
    pressure.reset(count(points), pressure_basis.size());
    for (Table& table : gradient) {
      table.reset(count(points), size);
    }
    for (int q = 0; q < count(points); ++q) {
      const BasisValues<D> values = map.basis()(points[q].at);
      const MappedPoint<D> mapped(map, points[q], values);
      weights[q] = mapped.weight;
      positions[q] = map.straight().origin + mapped.offset;
      normals[q] = mapped.normal;
      inverse_jacobians[q] = mapped.inverse_jacobian;
      for (int i = 0; i < size; ++i) {
        velocity[q][i] = values.value[i];
        each<D>([&](int axis) {
          double slope = 0;
          each<D>([&](int r) { slope += mapped.inverse_jacobian(r, axis) * values.gradient[i][r]; });
          gradient[axis][q][i] = slope;
        });
      }
      std::copy_n(pressure_basis(points[q].at).value.begin(), pressure_basis.size(), pressure[q]);
    }
  }

  [[nodiscard]] int points() const { return count(weights); }
  [[nodiscard]] int nodes() const { return velocity.functions(); }

  /// Fills a table with direction(q)·∇ of the velocity basis.
  template <class Direction>
  void differentiate(const Direction& direction, Table& out) const {
    out.reset(points(), nodes());
    for (int q = 0; q < points(); ++q) {
      const Vec<D> along = direction(q);
      for (int first = 0; first < nodes(); first += double_lanes) {
        Doubles sum{};
        each<D>([&](int axis) { sum += along[axis] * load_pack(gradient[axis][q] + first); });
        store_pack(out[q] + first, sum);
      }
    }
  }

  std::vector<double> weights;
  std::vector<Vec<D>> positions;
  std::vector<Vec<D>> normals;
  std::vector<Mat<D>> inverse_jacobians;
  Table velocity;
  std::array<Table, D> gradient;
  Table pressure;
};

/// Each basis function's mean over a straight cell.
template <int D>
std::vector<double> basis_means(const LagrangeBasis<D>& basis, const QuadratureRule<D>& rule) {
  std::vector<double> means(basis.size());
  for (const auto& [at, weight] : rule) {
    for (int j = 0; j < basis.size(); ++j) {
      means[j] += weight * basis(at).value[j];
    }
  }
  return means;
}

/// The vector at a node of a field whose components are interleaved.
template <int D>
Eigen::Map<const Vec<D>> at_node(const Eigen::VectorXd& field, int node) {
  return Eigen::Map<const Vec<D>>(field.data() + node * D);
}

template <int D>
Eigen::Map<Vec<D>> at_node(Eigen::VectorXd& field, int node) {
  return Eigen::Map<Vec<D>>(field.data() + node * D);
}

/// Σ_i functions[i] times the field's vector at nodes[i].
template <int D>
[[gnu::flatten]] Vec<D> combine(const double* functions, std::span<const int> nodes,
                                const Eigen::VectorXd& field) {
  std::array<double, D> sum{};
  for (int i = 0; i < count(nodes); ++i) {
    each<D>([&](int c) { sum[c] += functions[i] * field.data()[nodes[i] * D + c]; });
  }
  return Vec<D>(sum.data());
}

}  // namespace ghostflow::detail
