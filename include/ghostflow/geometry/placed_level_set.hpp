#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/core/bend.hpp>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/geometry/neighbourhoods.hpp>
#include <ghostflow/mesh/covering.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <ghostflow/mesh/simplex.hpp>
#include <ghostflow/sampling/cell_patches.hpp>
#include <ghostflow/sampling/unfolding.hpp>
#include <ghostflow/sampling/vertex_distances.hpp>
#include <ghostflow/shape/body.hpp>
#include <iterator>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// In cells: a depth that decides a sign, and moves no wall.
inline constexpr double infinitesimal = 1e-100;

/// One level set of a body where it stands at one time, with its values at a mesh's vertices.
template <int D>
class PlacedLevelSet {
 public:
  struct Corners {
    Vec<D + 1> values;
    Vec<D + 1> distances;
  };

  /// One that is not a distance must be sampled at all vertices.
  PlacedLevelSet(const Mesh<D>& mesh, const Body<D>& owner, int owner_index, const LevelSet<D>& level_set,
                 const Pose<D>& pose, double time, SampledVertices<D> sampled)
      : body(owner_index),
        mesh_(&mesh),
        owner_(&owner),
        level_set_(&level_set),
        pose_(pose),
        time_(time),
        sampled_(std::move(sampled)) {
    round_off_ = level_set.is_distance ? 1e-15 * (mesh.lower().norm() + mesh.upper().norm()) : 0;
    values_.resize(sampled_.size());
    parallel_for(count(values_), 4096, [&](int slot) { values_[slot] = sample(sampled_.vertex(slot)); });
    settle_level_cells(mesh);
    if (!level_set.is_distance) {
      const auto estimate = [&](int vertex) {
        return distance_to_zero(level_set, pose.to_body(mesh.vertices()[vertex]), time,
                                size_at(mesh, vertex));
      };
      distances_ = vertex_distances(mesh, values_, *this, estimate);
    }
    if (pose.tile) {
      sample_seam(mesh);
    }
    if (level_set.patches) {
      find_patches(mesh);
    }
  }

  double operator()(const Vec<D>& x) const { return checked(pose_.to_body(x), x); }

  /// At a cell's corners: the values, and the distances.
  [[nodiscard]] Corners at_corners(const Mesh<D>& mesh, int cell) const {
    if (is_on_seam(cell)) {
      return on_seam_.at(own_cell(cell));
    }
    Corners corners;
    for (int corner = 0; corner <= D; ++corner) {
      const int vertex = mesh.cells()[cell][corner];
      corners.values[corner] = value(vertex);
      corners.distances[corner] = distances_.empty() ? corners.values[corner] : distance(vertex);
    }
    return corners;
  }

  /// By cell. Near a surface with creases they stand for this level set.
  [[nodiscard]] const std::map<int, CellPatches<D>>& patches() const { return patches_; }
  [[nodiscard]] const CellPatches<D>* patches(int cell) const {
    const auto found = patches_.find(own_cell(cell));
    return found == patches_.end() ? nullptr : &found->second;
  }

  /// Whether the wall in a cell is one curved piece, to which the cell can bend.
  [[nodiscard]] bool is_curved_in(int cell) const {
    const CellPatches<D>* local = patches(cell);
    return !is_flat() && (local == nullptr || local->curved >= 0);
  }

  /// Of that piece.
  [[nodiscard]] Vec<D + 1> curve_at_corners(const Mesh<D>& mesh, int cell) const {
    const CellPatches<D>* local = patches(cell);
    return local != nullptr ? local->curved_values : at_corners(mesh, cell).values;
  }

  /// The same at a point of the cell, which `x` is, up to a period.
  [[nodiscard]] double curve_in_cell(const Mesh<D>& mesh, int cell, const Barycentric<D>& at,
                                     const Vec<D>& x) const {
    if (const CellPatches<D>* local = patches(cell); local != nullptr && local->curved >= 0) {
      return level_set_->sign * level_set_->patches->depth(local->curved, continued(mesh, cell, at));
    }
    return in_cell(mesh, cell, at, x);
  }

  [[nodiscard]] bool has_openings() const { return level_set_->is_open_at != nullptr; }
  /// Whether a point of its wall lies where the user's surface is open.
  [[nodiscard]] bool is_open_at(const Vec<D>& x) const { return level_set_->is_open_at(pose_.to_body(x)); }

  /// At a point of a cell, which `x` is, up to a period.
  [[nodiscard]] double in_cell(const Mesh<D>& mesh, int cell, const Barycentric<D>& at,
                               const Vec<D>& x) const {
    return is_on_seam(cell) ? checked(continued(mesh, cell, at), x) : (*this)(x);
  }

  [[nodiscard]] bool is_flat() const { return level_set_->is_flat; }
  [[nodiscard]] double distance(int vertex) const {
    return distances_.empty() ? value(vertex) : distances_[own_vertex(vertex)];
  }
  [[nodiscard, gnu::always_inline]] double value(int vertex) const {
    const int slot = sampled_.slot(own_vertex(vertex));
    return slot >= 0 ? values_[slot] : sample(own_vertex(vertex));
  }

  /// The mean over a facet's vertices, all in one tile.
  [[nodiscard]] double distance(const Mesh<D>& mesh, const Facet<D>& facet) const {
    const auto& corners = mesh.cells()[facet.cells[0]];
    double sum = 0;
    for (const int vertex : facet.vertices) {
      sum += is_on_seam(facet.cells[0]) ? on_seam_.at(own_cell(facet.cells[0]))
                                              .distances[std::ranges::find(corners, vertex) - corners.begin()]
                                        : distance(vertex);
    }
    return sum / D;
  }

  /// The sampled vertices at which it is no farther from zero than this, ascending.
  [[nodiscard]] std::vector<int> zeros(double within) const {
    std::vector<int> vertices =
        parallel_select(count(values_), [&](int slot) { return std::abs(values_[slot]) <= within; });
    std::ranges::for_each(vertices, [&](int& slot) { slot = sampled_.vertex(slot); });
    std::ranges::sort(vertices);
    return vertices;
  }

  /// Makes one of those negative, by too little to move a wall.
  void settle(int vertex, double negative) {
    if (const int slot = sampled_.slot(vertex); slot >= 0) {
      values_[slot] = infinitesimal * negative;
      has_settled_zeros = true;
    }
  }

  /// Into the solid. `length` is a cell's size.
  [[nodiscard]] Vec<D> normal(const Vec<D>& x, double length) const {
    return pose_.rotation * gradient(*level_set_, pose_.to_body(x), time_, length).normalized();
  }
  [[nodiscard]] Vec<D> normal(const Mesh<D>& mesh, int vertex) const {
    return normal(mesh.vertices()[vertex], size_at(mesh, vertex));
  }

  /// The signed distance of a point near the wall.
  [[nodiscard]] double depth_at(const Vec<D>& x, double length) const {
    return distance_to_zero(*level_set_, pose_.to_body(x), time_, length).value_or(0);
  }

  /// Where the gradient leads from such a point to the wall itself.
  [[nodiscard]] Vec<D> foot(const Vec<D>& x, double length) const {
    return x - depth_at(x, length) * normal(x, length);
  }

  /// Near a point of the discrete wall, which has the given normal. Differences over half a cell smooth the
  /// facets of a surface from a file.
  [[nodiscard]] Bend<D> bend(const Vec<D>& x, const Vec<D>& discrete_normal, double length) const {
    Bend<D> flat{discrete_normal};
    if (is_flat()) {
      return flat;
    }
    const double step = length / 4;
    Vec<D> sum = Vec<D>::Zero();
    Mat<D> slope = Mat<D>::Zero();
    for (const Vec<D>& tangent : tangents_to(discrete_normal)) {
      const Vec<D> ahead = normal(x + step * tangent, length);
      const Vec<D> behind = normal(x - step * tangent, length);
      sum += ahead + behind;
      slope += (ahead - behind) * tangent.transpose() / (2 * step);
    }
    // At a crease within one level set, the discrete wall knows better.
    const bool agrees = sum.normalized().dot(discrete_normal) > 0.7;
    return agrees ? Bend<D>::of(sum.normalized(), slope) : flat;
  }

  /// How fast a shape that changes moves its wall at x into the solid, in the body's frame, between two times
  /// that count from now.
  [[nodiscard]] double recession(const Vec<D>& x, double from, double until, double length) const {
    if (!level_set_->changes_with_time || from == until) {
      return 0;
    }
    const Vec<D> at = pose_.to_body(x);
    const double change = (*level_set_)(at, time_ + from) - (*level_set_)(at, time_ + until);
    const double speed = change / ((until - from) * gradient(*level_set_, at, time_, length).norm());
    return std::isfinite(speed) ? speed : 0;
  }

  /// Moves the same linear interpolant to the barycentric split of its mesh.
  void move_to_split(const Mesh<D>& mesh, const Mesh<D>& split) {
    std::unordered_map<int, Corners> children;
    for (const auto& [cell, corners] : on_seam_) {
      const auto& parent = mesh.cells()[cell];
      for (int child = cell * (D + 1); child < (cell + 1) * (D + 1); ++child) {
        for (int corner = 0; corner <= D; ++corner) {
          const auto old =
              std::find(parent.begin(), parent.end(), split.cells()[child][corner]) - parent.begin();
          children[child].values[corner] = old <= D ? corners.values[old] : corners.values.mean();
          children[child].distances[corner] = old <= D ? corners.distances[old] : corners.distances.mean();
        }
      }
    }
    on_seam_ = std::move(children);
    patches_.clear();
    std::vector<double> everywhere(mesh.vertices().size());
    for (int vertex = 0; vertex < count(everywhere); ++vertex) {
      everywhere[vertex] = value(vertex);
    }
    values_ = std::move(everywhere);
    sampled_ = SampledVertices<D>(count(split.vertices()));
    for (std::vector<double>* samples : {&values_, &distances_}) {
      for (int cell = 0; !samples->empty() && cell < count(mesh.cells()); ++cell) {
        double sum = 0;
        for (const int vertex : mesh.cells()[cell]) {
          sum += (*samples)[vertex];
        }
        samples->push_back(sum / (D + 1));
      }
    }
  }

  /// Where it folds in a thin solid, gives the cells patches that keep the two sides apart.
  void unfold() {
    if (is_flat() || level_set_->was_flat) {
      return;
    }
    tips_ = Unfolding<D>(*mesh_, *level_set_, pose_, time_).add_patches(bare_vertices_by_wall(), patches_);
  }

  /// Points of the rim of a thin solid that unfold() has found.
  [[nodiscard]] const std::vector<Vec<D>>& tips() const { return tips_; }

  /// From now on, cells and vertices are those of a cover of its mesh.
  void move_to_cover(const Origins& origins) { origins_ = &origins; }

  /// Null unless it is one.
  [[nodiscard]] const SheetFaces<D>* sheet() const { return level_set_->sheet.get(); }

  int body;
  bool has_settled_zeros = false;

 private:
  [[nodiscard]] double checked(const Vec<D>& body_point, const Vec<D>& x) const {
    const double value = (*level_set_)(body_point, time_);
    if (!std::isfinite(value)) {
      fail("The level set of \"{}\" is {} at x = {}, t = {:g}. Make it finite on the whole mesh.",
           owner_->name, value, text(x), time_);
    }
    return value;
  }

  [[nodiscard, gnu::noinline]] double sample(int vertex) const {
    return mesh_->cells_around(vertex).empty() ? -1 : snapped((*this)(mesh_->vertices()[vertex]));
  }

  /// Round-off must not decide whether two shapes that share a side leave a gap.
  [[nodiscard]] double snapped(double value) const {
    if (level_set_->sheet) {
      return std::min(value, -infinitesimal);  // zero would be solid
    }
    return std::abs(value) <= round_off_ ? 0 : value;
  }

  /// A cell in a corner may have all its vertices on the zero set. Then its middle tells its side.
  void settle_level_cells(const Mesh<D>& mesh) {
    double level = 0;
    for (const double sampled : values_) {
      level = std::max(level, 1e-12 * std::abs(sampled));
    }
    const auto is_level = [&](int vertex) { return std::abs(value(vertex)) <= level; };
    std::vector<int> cells;
    for (const int vertex : zeros(level)) {
      std::ranges::copy_if(mesh.cells_around(vertex), std::back_inserter(cells), [&](int cell) {
        return mesh.cells()[cell][0] == vertex && std::ranges::all_of(mesh.cells()[cell], is_level);
      });
    }
    for (const int cell : cells) {
      const auto& vertices = mesh.cells()[cell];
      const double middle = (*this)(centroid(mesh, vertices));
      if (std::ranges::all_of(vertices, [&](int v) { return std::abs(value(v)) < -1e-9 * middle; })) {
        std::ranges::for_each(vertices, [&](int vertex) { settle(vertex, middle); });
      }
    }
  }

  [[nodiscard]] bool is_on_seam(int cell) const {
    return !on_seam_.empty() && on_seam_.contains(own_cell(cell));
  }
  [[nodiscard]] int own_cell(int cell) const { return origins_ == nullptr ? cell : origins_->cells[cell]; }
  [[nodiscard]] int own_vertex(int vertex) const {
    return origins_ == nullptr ? vertex : origins_->vertices[vertex];
  }

  /// A point of a cell in the body's frame, in the tile of the cell's first vertex.
  [[nodiscard]] Vec<D> continued(const Mesh<D>& mesh, int cell, const Barycentric<D>& at) const {
    const AffineMap<D> map(mesh, cell);
    return pose_.to_body(map.origin) + pose_.rotation.transpose() * (map.jacobian * at.template tail<D>());
  }

  /// Whether two points of one cell lie in different tiles.
  [[nodiscard]] bool are_apart(const Vec<D>& a, const Vec<D>& b) const {
    return (pose_.tile->counts * (pose_.arm(a) - pose_.arm(b) - (a - b))).squaredNorm() > 0.25;
  }

  /// Whether the sign jumps where the way between two points passes from one tile to the next.
  [[nodiscard]] bool jumps_between(Vec<D> from, const Vec<D>& to) const {
    while (are_apart(from, to)) {
      Vec<D> beyond = to;
      for (int halving = 0; halving < 12; ++halving) {
        const Vec<D> middle = (from + beyond) / 2;
        (are_apart(from, middle) ? beyond : from) = middle;
      }
      if (((*this)(from) < 0) != ((*this)(beyond) < 0)) {
        return true;
      }
      from = beyond;
    }
    return false;
  }

  /// Where a repeating body's tiles meet, its shape is continuous, but a level set of it need not be, as a
  /// box's sides show. Interpolating across such a jump would make a wall, so a cell there sees a single
  /// tile.
  void sample_seam(const Mesh<D>& mesh) {
    std::vector<int> cells;
    for (int slot = 0; slot < sampled_.size(); ++slot) {
      std::ranges::copy_if(mesh.cells_around(sampled_.vertex(slot)), std::back_inserter(cells),
                           [&](int cell) { return mesh.cells()[cell][0] == sampled_.vertex(slot); });
    }
    for (const int cell : cells) {
      const auto& vertices = mesh.cells()[cell];
      const Vec<D>& first = mesh.vertices()[vertices[0]];
      if (std::none_of(vertices.begin() + 1, vertices.end(),
                       [&](int vertex) { return jumps_between(first, mesh.vertices()[vertex]); })) {
        continue;
      }
      Corners corners = at_corners(mesh, cell);
      for (int corner = 1; corner <= D; ++corner) {
        if (are_apart(first, mesh.vertices()[vertices[corner]])) {
          const Vec<D> point = continued(mesh, cell, Barycentric<D>::Unit(corner));
          corners.values[corner] = snapped(checked(point, mesh.vertices()[vertices[corner]]));
          corners.distances[corner] = distance_to_zero(*level_set_, point, time_, mesh.cell_size(cell))
                                          .value_or(std::copysign(far_away(mesh), corners.values[corner]));
        }
      }
      on_seam_.emplace(cell, corners);
    }
  }

  void find_patches(const Mesh<D>& mesh) {
    const auto is_near = [&](int cell) {
      return std::ranges::any_of(mesh.cells()[cell], [&](int vertex) {
        const int slot = sampled_.slot(vertex);
        return slot >= 0 && std::abs(values_[slot]) < 4 * mesh.cell_size(cell) &&
               std::abs(values_[slot]) < 1.3 * reach_size(mesh, cell);
      });
    };
    const std::vector<int> cells = parallel_select(count(mesh.cells()), is_near);
    std::vector<std::optional<CellPatches<D>>> found(cells.size());
    parallel_for(count(cells), 128, [&](int i) {
      Eigen::Matrix<double, D, D + 1> corners;
      for (int corner = 0; corner <= D; ++corner) {
        const Vec<D>& x = mesh.vertices()[mesh.cells()[cells[i]][corner]];
        // Without a tile, the neighbours then get the very same values.
        corners.col(corner) =
            pose_.tile ? continued(mesh, cells[i], Barycentric<D>::Unit(corner)) : pose_.to_body(x);
      }
      found[i] = patches_in<D>(*level_set_, corners, at_corners(mesh, cells[i]).values, round_off_);
    });
    for (int i = 0; i < count(cells); ++i) {
      if (auto& local = found[i]) {
        patches_.emplace_hint(patches_.end(), cells[i], std::move(*local));
      }
    }
  }

  /// Those within a cell of the wall that have a cell with no patches.
  [[nodiscard]] std::vector<int> bare_vertices_by_wall() const {
    std::vector<int> found = parallel_select(sampled_.size(), [&](int slot) {
      const int vertex = sampled_.vertex(slot);
      const auto cells = mesh_->cells_around(vertex);
      const double gap = std::abs(distances_.empty() ? values_[slot] : distances_[vertex]);
      return !cells.empty() && gap < 3 * mesh_->cell_size(cells[0]) && gap < size_at(*mesh_, vertex) &&
             std::ranges::any_of(cells, [&](int cell) { return !patches_.contains(cell); });
    });
    std::ranges::for_each(found, [&](int& slot) { slot = sampled_.vertex(slot); });
    return found;
  }

  const Mesh<D>* mesh_;
  const Origins* origins_ = nullptr;
  const Body<D>* owner_;
  const LevelSet<D>* level_set_;
  Pose<D> pose_;
  double time_;
  SampledVertices<D> sampled_;
  std::vector<double> values_;  ///< at those
  double round_off_ = 0;
  std::unordered_map<int, Corners> on_seam_;  ///< by cell
  std::map<int, CellPatches<D>> patches_;
  std::vector<Vec<D>> tips_;
  std::vector<double> distances_;  ///< empty if the values are distances
};

}  // namespace ghostflow::detail
