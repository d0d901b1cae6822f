#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

inline void require_refinable(double cells) {
  if (cells > most_cells) {
    fail(
        "Refinement would give over {:.2g} cells, and the limit is {}. Ask for larger cells, or a smaller "
        "region.",
        cells, most_cells);
  }
}

/// A user's size function, refused where no mesh could meet it.
template <int D>
class CheckedSize {
 public:
  CheckedSize(std::function<double(const Vec<D>&)> size, double diameter)
      : size_(std::move(size)), least_(1e-9 * diameter) {}

  double operator()(const Vec<D>& x) const {
    const double size = size_(x);
    if (std::isnan(size) || size < least_) {
      fail("The size function is {} at {}. Make it at least {:.2g}, a billionth of the mesh's diameter.",
           size, text(x), least_);
    }
    return size;
  }

 private:
  std::function<double(const Vec<D>&)> size_;
  double least_;
};

/// Rivara's longest-edge bisection. All cells rank the edges alike, so two tetrahedra split their shared face
/// in the same way, and the mesh conforms as soon as no edge has a hanging midpoint.
template <int D>
class Bisection {
 public:
  Bisection(const Mesh<D>& mesh, std::function<double(const Vec<D>&)> size)
      : diameter_((mesh.upper() - mesh.lower()).norm()),
        size_(std::move(size), diameter_),
        vertices_(mesh.vertices()),
        vertex_sizes_(vertices_.size(), unknown),
        last_split_(vertices_.size(), -1),
        names_(mesh.boundary_names()) {
    for (int cell = 0; cell < count(mesh.cells()); ++cell) {
      Piece& piece = pieces_.emplace_back(Piece{.vertices = mesh.cells()[cell]});
      for (int i = 0; i <= D; ++i) {
        piece.boundaries[i] = mesh.facets()[mesh.cell_facets(cell)[i]].boundary;
      }
    }
  }

  /// Halves each cell that is too large or has a hanging midpoint, and says whether there was one.
  bool sweep() {
    ++sweep_;
    cells_foreseen_ = 0;
    std::vector<Piece> next;
    next.reserve(pieces_.size());
    for (Piece piece : pieces_) {
      if ((piece.is_new && is_too_large(piece)) || has_hanging_midpoint(piece)) {
        bisect(piece, next);
      } else {
        piece.is_new = false;
        next.push_back(piece);
      }
    }
    require_refinable(std::max(cells_foreseen_, static_cast<double>(next.size())));
    const bool changed = next.size() > pieces_.size();
    pieces_ = std::move(next);
    return changed;
  }

  Mesh<D> mesh() && {
    std::vector<NamedFacets<D>> boundaries;
    boundaries.reserve(names_.size());
    for (const auto& name : names_) {
      boundaries.push_back({.name = name});
    }
    std::vector<std::array<int, D + 1>> cells;
    cells.reserve(pieces_.size());
    for (const Piece& piece : pieces_) {
      cells.push_back(piece.vertices);
      for (int i = 0; i <= D; ++i) {
        if (piece.boundaries[i] >= 0) {
          auto& facet = boundaries[piece.boundaries[i]].facets.emplace_back();
          std::ranges::remove_copy(piece.vertices, facet.begin(), piece.vertices[i]);
        }
      }
    }
    return Mesh<D>(std::move(vertices_), std::move(cells), boundaries);
  }

 private:
  struct Piece {
    std::array<int, D + 1> vertices{};
    std::array<int, D + 1> boundaries{};  ///< of the facet opposite each vertex, or -1
    bool is_new = true;
  };
  using Corners = std::pair<int, int>;

  static constexpr double unknown = -1;
  static constexpr auto edges = [] {
    std::array<Corners, (D + 1) * D / 2> result{};
    for (int i = 0, edge = 0; i < D; ++i) {
      for (int j = i + 1; j <= D; ++j) {
        result[edge++] = {i, j};
      }
    }
    return result;
  }();

  static std::uint64_t key(const Piece& piece, Corners edge) {
    const auto [low, high] = std::minmax(piece.vertices[edge.first], piece.vertices[edge.second]);
    return static_cast<std::uint64_t>(low) << 32U | static_cast<std::uint64_t>(high);
  }

  [[nodiscard]] double length(const Piece& piece, Corners edge) const {
    return (vertices_[piece.vertices[edge.first]] - vertices_[piece.vertices[edge.second]]).norm();
  }

  bool is_too_large(const Piece& piece) {
    Vec<D + 2> sizes;
    Vec<D> centre = Vec<D>::Zero();
    for (int i = 0; i <= D; ++i) {
      const int vertex = piece.vertices[i];
      if (vertex_sizes_[vertex] == unknown) {
        vertex_sizes_[vertex] = size_(vertices_[vertex]);
      }
      sizes[i] = vertex_sizes_[vertex];
      centre += vertices_[vertex] / (D + 1);
    }
    sizes[D + 1] = size_(centre);
    // A low estimate, to refuse a hopeless request before it has filled the memory.
    cells_foreseen_ +=
        std::abs(edge_matrix<D>(vertices_, piece.vertices).determinant()) / std::pow(sizes.maxCoeff(), D);
    double total_length = 0;
    for (const Corners& edge : edges) {
      total_length += length(piece, edge);
    }
    return total_length / count(edges) > sizes.minCoeff() * (1 + 1e-9);
  }

  [[nodiscard]] bool has_hanging_midpoint(const Piece& piece) const {
    const auto lately_split = [&](int corner) { return last_split_[piece.vertices[corner]] >= sweep_ - 1; };
    return std::ranges::any_of(edges, [&](Corners edge) {
      return (piece.is_new || (lately_split(edge.first) && lately_split(edge.second))) &&
             midpoints_.contains(key(piece, edge));
    });
  }

  void bisect(const Piece& piece, std::vector<Piece>& halves) {
    // In single precision equal edges tie whatever the round-off, so the units do not choose between them.
    const auto rank = [&](Corners edge) {
      return std::pair(static_cast<float>(length(piece, edge) / diameter_), key(piece, edge));
    };
    const Corners longest =
        *std::ranges::max_element(edges, [&](Corners a, Corners b) { return rank(a) < rank(b); });
    const int middle = midpoint(piece, longest);
    for (const auto& [kept, moved] : {longest, Corners{longest.second, longest.first}}) {
      Piece& half = halves.emplace_back(piece);
      half.vertices[moved] = middle;
      half.boundaries[kept] = -1;
      half.is_new = true;
    }
  }

  int midpoint(const Piece& piece, Corners edge) {
    const auto [entry, is_first] = midpoints_.try_emplace(key(piece, edge), count(vertices_));
    if (is_first) {
      const int a = piece.vertices[edge.first];
      const int b = piece.vertices[edge.second];
      const Vec<D> middle = (vertices_[a] + vertices_[b]) / 2;
      vertices_.push_back(middle);
      vertex_sizes_.push_back(unknown);
      last_split_.push_back(-1);
      last_split_[a] = last_split_[b] = sweep_;
    }
    return entry->second;
  }

  double diameter_;
  CheckedSize<D> size_;
  std::vector<Vec<D>> vertices_;
  std::vector<double> vertex_sizes_;
  std::vector<int> last_split_;  ///< the latest sweep that split an edge at each vertex
  std::vector<std::string> names_;
  std::vector<Piece> pieces_;
  std::unordered_map<std::uint64_t, int> midpoints_;
  int sweep_ = 0;
  double cells_foreseen_ = 0;
};

}  // namespace detail

/// Bisects cells until each one's mean edge length is at most `size(x)` at its vertices and its centroid. The
/// result conforms, and keeps the boundary names and the old vertices. An infinite size asks for nothing.
template <int D>
Mesh<D> refine(const Mesh<D>& mesh, std::type_identity_t<std::function<double(const Vec<D>&)>> size) {
  detail::Bisection<D> bisection(mesh, std::move(size));
  while (bisection.sweep()) {
  }
  return std::move(bisection).mesh();
}

}  // namespace ghostflow
