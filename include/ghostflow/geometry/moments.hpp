#pragma once

#include <cmath>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/geometry/cutter.hpp>
#include <ghostflow/mesh/cell_clusters.hpp>
#include <ghostflow/mesh/halving.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/sampling/cell_patches.hpp>
#include <ghostflow/shape/body.hpp>
#include <vector>

namespace ghostflow::detail {

/// Integrates y yᵀ, with y = (x − origin, 1), over the part of a shape that is off the solid and in the mesh.
/// So it gives the volume and the first two moments of the complement, in the body's own frame.
template <int D>
class CavityMoments {
 public:
  CavityMoments(const Shape<D>& shape, const Vec<D>& origin) : shape_(&shape), origin_(origin) {}

  /// For each cell that has some of it.
  [[nodiscard]] std::vector<Mat<D + 1>> by_cell(const Mesh<D>& mesh, const CellClusters<D>& clusters,
                                                const Pose<D>& pose) const {
    const bool is_exact = std::ranges::all_of(parts_of(*shape_).level_sets, &LevelSet<D>::is_distance);
    const std::vector<int> cells = clusters.cells_where([&](const Vec<D>& centre, double radius) {
      return !is_exact || signed_distance(*shape_, pose.to_body(centre), 0, radius) < 2 * radius;
    });
    const auto partials = parallel_partials(count(cells), 256, [&](int begin, int end) {
      std::vector<Mat<D + 1>> shares;
      for (int i = begin; i < end; ++i) {
        const AffineMap<D> map(mesh, cells[i]);
        Corners corners = pose.to_body(map.origin).replicate(1, D + 1);
        corners.template rightCols<D>() += pose.rotation.transpose() * map.jacobian;
        // The error of flat cuts falls by four with each halving, so Richardson's rule takes it out.
        const Mat<D + 1> share = (4 * on_simplex(corners, halvings) - on_simplex(corners, halvings - 1)) / 3;
        if (share(D, D) != 0) {
          shares.push_back(share);
        }
      }
      return shares;
    });
    std::vector<Mat<D + 1>> all;
    for (const auto& partial : partials) {
      all.insert(all.end(), partial.begin(), partial.end());
    }
    return all;
  }

 private:
  using Corners = Eigen::Matrix<double, D, D + 1>;
  static constexpr int halvings = D == 2 ? 4 : 2;

  [[nodiscard]] Mat<D + 1> on_whole(const Corners& corners) const {
    Mat<D + 1> lifted = Mat<D + 1>::Ones();
    lifted.template topRows<D>() = corners.colwise() - origin_;
    const Mat<D> edges = corners.template rightCols<D>().colwise() - corners.col(0);
    const Vec<D + 1> sum = lifted.rowwise().sum();
    return std::abs(edges.determinant()) / factorial(D + 2) *
           (lifted * lifted.transpose() + sum * sum.transpose());
  }

  [[nodiscard]] Mat<D + 1> on_simplex(const Corners& corners, int levels) const {
    const Vec<D> middle = corners.rowwise().mean();
    const double radius = (corners.colwise() - middle).colwise().norm().maxCoeff();
    // The margin is for a user's level set, whose distance is only an estimate.
    if (const double depth = signed_distance(*shape_, middle, 0, radius); std::abs(depth) > 1.25 * radius) {
      return depth < 0 ? on_whole(corners) : Mat<D + 1>::Zero();
    }
    if (levels == 0) {
      return on_cut(corners);
    }
    Mat<D + 1> sum = Mat<D + 1>::Zero();
    for (const auto& child : halved_simplex<D>()) {
      Corners half;
      for (int corner = 0; corner <= D; ++corner) {
        half.col(corner) = (corners.col(child[corner] / 10) + corners.col(child[corner] % 10)) / 2;
      }
      sum += on_simplex(half, levels - 1);
    }
    return sum;
  }

  [[nodiscard]] Mat<D + 1> on_cut(const Corners& corners) const {
    const ShapeParts<D>& parts = parts_of(*shape_);
    const double size = (corners.col(1) - corners.col(0)).norm();
    std::vector<Vec<D + 1>> values;
    const ShapeTree tree = parts.tree.expanded([&](int leaf) {
      const LevelSet<D>& level_set = parts.level_sets[leaf];
      Vec<D + 1> own;
      for (int corner = 0; corner <= D; ++corner) {
        own[corner] = level_set.sheet ? level_set.sign * -size : level_set(corners.col(corner), 0);
      }
      // Without its patches, a surface would lose its thin parts.
      const auto local = level_set.patches ? patches_in<D>(level_set, corners, own, 0) : std::nullopt;
      if (local && parts.tree.depth() + local->tree.depth() <= ShapeTree::deepest) {
        values.insert(values.end(), local->values.begin(), local->values.end());
        return local->tree;
      }
      values.push_back(own);
      return ShapeTree();
    });
    Mat<D + 1> sum = Mat<D + 1>::Zero();
    for (const Piece<D, D>& piece : Cutter<D>(tree, values).cut(Mat<D>::Identity()).fluid) {
      Corners part;
      for (int corner = 0; corner <= D; ++corner) {
        part.col(corner) = corners * piece[corner];
      }
      sum += on_whole(part);
    }
    return sum;
  }

  const Shape<D>* shape_;
  Vec<D> origin_;
};

/// The same integral over the whole of a shape's sheets.
template <int D>
Mat<D + 1> sheet_moments(const Shape<D>& shape, const Vec<D>& origin) {
  Mat<D + 1> moments = Mat<D + 1>::Zero();
  for (const LevelSet<D>& level_set : parts_of(shape).level_sets) {
    for (int i = 0; level_set.sheet && i < count(level_set.sheet->tree.faces()); ++i) {
      const Face<D>& face = level_set.sheet->tree.faces()[i];
      Eigen::Matrix<double, D + 1, D> lifted = Eigen::Matrix<double, D + 1, D>::Ones();
      for (int corner = 0; corner < D; ++corner) {
        lifted.col(corner).template head<D>() = face[corner] - origin;
      }
      const Vec<D + 1> sum = lifted.rowwise().sum();
      moments += normal_of<D>(face).norm() / factorial(D + 1) *
                 (lifted * lifted.transpose() + sum * sum.transpose());
    }
  }
  return moments;
}

}  // namespace ghostflow::detail
