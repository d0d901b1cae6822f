#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <ghostflow/core/error.hpp>
#include <ghostflow/core/vec.hpp>
#include <ghostflow/mesh/cell_limit.hpp>
#include <ghostflow/mesh/mesh.hpp>
#include <random>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <utility>
#include <vector>

namespace ghostflow {
namespace detail {

template <int D>
void require_meetable(double size, const Vec<D>& x, double diameter) {
  if (const double least = 1e-9 * diameter; std::isnan(size) || size < least) {
    fail("The size function is {} at {}. Make it at least {:.2g}, a billionth of the mesh's diameter.", size,
         text(x), least);
  }
}

/// What is known of the size that is wanted at a point.
struct SizeRange {
  double least = 0;
  double most = HUGE_VAL;
};

/// Gives a range that lies below a length or not at all, which may cost far less than the size itself.
template <int D>
using SizeQuery = std::function<SizeRange(const Vec<D>&, double)>;

template <int D>
SizeQuery<D> query_of(std::function<double(const Vec<D>&)> size) {
  return [size = std::move(size)](const Vec<D>& x, double) {
    const double value = size(x);
    return SizeRange{value, value};
  };
}

/// Rivara's longest-edge bisection. All cells rank the edges alike, so two tetrahedra split their shared face
/// in the same way, and the mesh conforms as soon as no edge has a hanging midpoint.
template <int D>
class Bisection {
 public:
  Bisection(const Mesh<D>& mesh, SizeQuery<D> size, const CellLimit& limit)
      : diameter_((mesh.upper() - mesh.lower()).norm()),
        size_(std::move(size)),
        limit_(limit),
        vertices_(mesh.vertices()),
        vertex_sizes_(vertices_.size()),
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
    const bool changed = next.size() > pieces_.size();
    pieces_ = std::move(next);
    limit_.require_refinable(static_cast<double>(pieces_.size()));
    if (changed && pieces_.size() > next_forecast_) {
      next_forecast_ = 8 * pieces_.size();
      limit_.require_refinable(forecast());
    }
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

  using Simplex = std::array<Vec<D>, D + 1>;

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

  [[nodiscard]] Simplex simplex_of(const Piece& piece) const {
    Simplex corners;
    std::ranges::transform(piece.vertices, corners.begin(), [&](int vertex) { return vertices_[vertex]; });
    return corners;
  }

  bool wants_less(const Vec<D>& x, double length, SizeRange& known) const {
    if (known.least < length && length <= known.most) {
      const SizeRange found = size_(x, length);
      require_meetable(found.most, x, diameter_);
      known = {std::max(known.least, found.least), std::min(known.most, found.most)};
    }
    return known.most < length;
  }

  /// known_at(corner) is what is known there so far.
  template <class Known>
  bool is_too_large(const Simplex& corners, const Known& known_at) const {
    double length = 0;
    for (const auto& [from, to] : edges) {
      length += (corners[from] - corners[to]).norm();
    }
    length /= count(edges) * (1 + 1e-9);
    Vec<D> centre = Vec<D>::Zero();
    for (int i = 0; i <= D; ++i) {
      if (wants_less(corners[i], length, known_at(i))) {
        return true;
      }
      centre += corners[i] / (D + 1);
    }
    SizeRange unknown;
    return wants_less(centre, length, unknown);
  }

  bool is_too_large(const Piece& piece) {
    return is_too_large(simplex_of(piece),
                        [&](int i) -> SizeRange& { return vertex_sizes_[piece.vertices[i]]; });
  }

  /// Roughly the final number of cells, from a random sample that is refined to the end. It is on the low
  /// side, since it leaves out the cuts that make the mesh conform.
  [[nodiscard]] double forecast() const {
    constexpr std::size_t most_samples = 2000;
    std::minstd_rand random(pieces_.size());
    const std::size_t stride = pieces_.size() / most_samples;
    std::vector<Simplex> sample;
    for (std::size_t first = 0; first + stride <= pieces_.size(); first += stride) {
      sample.push_back(simplex_of(pieces_[first + random() % stride]));
    }
    double cells = 0;
    for (auto weight = static_cast<double>(stride); !sample.empty();) {
      const auto finished = std::erase_if(sample, [&](const Simplex& corners) {
        std::array<SizeRange, D + 1> known{};
        return !is_too_large(corners, [&](int i) -> SizeRange& { return known[i]; });
      });
      cells += weight * static_cast<double>(finished);
      const bool keeps_both = 2 * sample.size() <= most_samples;
      weight *= keeps_both ? 1 : 2;
      for (std::size_t i = sample.size(); i-- > 0;) {
        const auto [from, to] = *std::ranges::max_element(
            edges, {}, [&](Corners edge) { return (sample[i][edge.first] - sample[i][edge.second]).norm(); });
        std::array<Simplex, 2> halves{sample[i], sample[i]};
        halves[0][from] = halves[1][to] = (sample[i][from] + sample[i][to]) / 2;
        const std::size_t chosen = random() % 2;
        sample[i] = halves[chosen];
        if (keeps_both) {
          sample.push_back(halves[1 - chosen]);
        }
      }
    }
    return cells;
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
      vertex_sizes_.emplace_back();
      last_split_.push_back(-1);
      last_split_[a] = last_split_[b] = sweep_;
    }
    return entry->second;
  }

  double diameter_;
  SizeQuery<D> size_;
  CellLimit limit_;
  std::vector<Vec<D>> vertices_;
  std::vector<SizeRange> vertex_sizes_;
  std::vector<int> last_split_;  ///< the latest sweep that split an edge at each vertex
  std::vector<std::string> names_;
  std::vector<Piece> pieces_;
  std::unordered_map<std::uint64_t, int> midpoints_;
  int sweep_ = 0;
  std::size_t next_forecast_ = 50000;  ///< at so many cells
};

template <int D>
Mesh<D> refine_within(const CellLimit& limit, const Mesh<D>& mesh, SizeQuery<D> size) {
  Bisection<D> bisection(mesh, std::move(size), limit);
  while (bisection.sweep()) {
  }
  return std::move(bisection).mesh();
}

}  // namespace detail

/// The options of refine().
struct RefineOptions {
  /// The memory that the run will need for each cell. A mesh that leaves no room for it is refused before it
  /// is made.
  double bytes_per_cell = 0;
};

/// Bisects cells until each one's mean edge length is at most `size(x)` at its vertices and its centroid. The
/// result conforms, and keeps the boundary names and the old vertices. An infinite size asks for nothing.
template <int D>
Mesh<D> refine(const Mesh<D>& mesh, std::type_identity_t<std::function<double(const Vec<D>&)>> size,
               const RefineOptions& options = {}) {
  return detail::refine_within<D>(detail::CellLimit(options.bytes_per_cell), mesh,
                                  detail::query_of<D>(std::move(size)));
}

}  // namespace ghostflow
