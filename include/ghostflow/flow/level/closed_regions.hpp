#pragma once

#include <algorithm>
#include <cmath>
#include <ghostflow/flow/level/active_set.hpp>
#include <ghostflow/flow/level/placement.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// The connected sets of pressure cells that have no open boundary. The pressure of each has a free constant,
/// which a zero mean over its fluid fixes.
template <int D>
class ClosedRegions {
 public:
  struct Region {
    std::vector<int> unknowns;  ///< its pressures that this rank owns
    std::vector<double> mass;   ///< the integral over the fluid of each one's basis function
    double volume = 0;
    int anchor = -1;  ///< the pressure with the most fluid, which a factorisation may pin; on one rank
  };

  ClosedRegions(const Placement<D>& placement, const ActiveSet<D>& active)
      : ranks_(placement.spaces().ranks) {
    find(placement, active);
    if (!regions.empty()) {
      integrate(placement.spaces(), placement.domain);
    }
  }

  /// Makes a residual solvable: takes off the continuity rows what the mean's multiplier would absorb.
  void balance(Eigen::VectorXd& residual) const {
    for (const Region& region : regions) {
      double sum = 0;
      for (const int unknown : region.unknowns) {
        sum += residual[unknown];
      }
      sum = ranks_.sum(sum);
      for (int i = 0; i < count(region.unknowns); ++i) {
        residual[region.unknowns[i]] -= sum / region.volume * region.mass[i];
      }
    }
  }

  void remove_means(Eigen::VectorXd& state) const {
    for (const Region& region : regions) {
      double mean = 0;
      for (int i = 0; i < count(region.unknowns); ++i) {
        mean += state[region.unknowns[i]] * region.mass[i] / region.volume;
      }
      mean = ranks_.sum(mean);
      for (const int unknown : region.unknowns) {
        state[unknown] -= mean;
      }
    }
  }

  /// Calls pin(anchor) for each region whose pressures are all chosen.
  template <class IsChosen, class Pin>
  void pin_those_among(const IsChosen& is_chosen, const Pin& pin) const {
    for (const Region& region : regions) {
      if (ranks_.all(std::ranges::all_of(region.unknowns, is_chosen)) && region.anchor >= 0) {
        pin(region.anchor);
      }
    }
  }

  /// The index of a cell's region, or -1 if it is open or inactive.
  [[nodiscard]] int region_of(int cell) const { return region_of_.empty() ? -1 : region_of_[cell]; }

  std::vector<Region> regions;

 private:
  static constexpr int open = -1;
  static constexpr int unnamed = std::numeric_limits<int>::max();

  void find(const Placement<D>& placement, const ActiveSet<D>& active) {
    const Spaces<D>& spaces = placement.spaces();
    std::vector<int> parent(spaces.mesh.vertices().size());
    std::iota(parent.begin(), parent.end(), 0);
    const auto root_of = [&](int cell, int corner) {
      int node = twin_of(spaces.mesh, spaces.mesh.cells()[cell][corner]);
      while (parent[node] != node) {
        node = parent[node] = parent[parent[node]];
      }
      return node;
    };
    int sets = 0;
    std::vector<char> seen(parent.size());
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      for (int corner = 0, root = 0; active.pressure_cells[cell] && corner <= D; ++corner) {
        sets += std::exchange(seen[twin_of(spaces.mesh, spaces.mesh.cells()[cell][corner])], 1) == 0 ? 1 : 0;
        const int other = root_of(cell, corner);
        if (corner > 0 && other != root) {
          --sets;
          parent[std::max(root, other)] = std::min(root, other);
        }
        root = corner > 0 ? std::min(root, other) : other;
      }
    }
    std::vector<int> name_of_root(parent.size(), unnamed);
    for (const int facet : placement.outer().open_facets) {
      if (placement.is_wet_outer(facet)) {
        int& name = name_of_root[root_of(spaces.mesh.facets()[facet].cells[0], 0)];
        sets -= std::exchange(name, open) == unnamed ? 1 : 0;
      }
    }
    if (ranks_.any(sets > 0)) {
      number(spaces.part(), active.pressure_cells,
             [&](int cell) -> int& { return name_of_root[root_of(cell, 0)]; });
    }
  }

  /// Names each closed set after its first cell on any rank, and numbers the regions in that order.
  template <class NameOfSet>
  void number(const Part& part, const std::vector<char>& has_pressure, const NameOfSet& name_of_set) {
    const auto learn = [&](int cell, int name) {
      const bool is_news = has_pressure[cell] && name < name_of_set(cell);
      if (is_news) {
        name_of_set(cell) = name;
      }
      return is_news;
    };
    region_of_.assign(has_pressure.size(), open);
    do {
      for (int cell = 0; cell < count(region_of_); ++cell) {
        learn(cell, part.whole(cell));
        region_of_[cell] = has_pressure[cell] ? name_of_set(cell) : open;
      }
    } while (part.spread(region_of_, learn));
    std::vector<int> names;
    for (int cell = 0; cell < count(region_of_); ++cell) {
      if (region_of_[cell] == part.whole(cell) && part.owns(cell)) {
        names.push_back(region_of_[cell]);
      }
    }
    names = ranks_.gather(std::move(names));
    std::ranges::sort(names);
    regions.resize(names.size());
    for (int& region : region_of_) {
      region =
          region == open ? open : static_cast<int>(std::ranges::lower_bound(names, region) - names.begin());
    }
  }

  void integrate(const Spaces<D>& spaces, const Domain<D>& domain) {
    const LagrangeBasis<D>& basis = basis_of(spaces.pressure);
    const std::vector<double> means = basis_means(basis, spaces.rules.volume);
    std::vector<double> mass(spaces.pressure.size());
    std::vector<int> region_of_node(spaces.pressure.size(), -1);
    const std::vector<int> special = parallel_select(spaces.cells(), [&](int cell) {
      return region_of_[cell] >= 0 && domain.is_wet(cell) && !domain.is_plain(cell);
    });
    std::vector<double> shares(special.size() * basis.size());
    parallel_chunks(count(special), 128, [&](int begin, int end) {
      Points<D> points;
      for (int i = begin; i < end; ++i) {
        const CellMap<D> map = domain.map(special[i]);
        points.clear();
        domain.add_fluid_points(special[i], spaces.rules.volume, points);
        for (const StraightPoint<D>& point : points) {
          const double weight =
              map.is_curved() ? MappedPoint<D>(map, point, map.basis()(point.at)).weight : point.weight;
          const BasisValues<D> values = basis(point.at);
          for (int j = 0; j < basis.size(); ++j) {
            shares[i * basis.size() + j] += weight * values.value[j];
          }
        }
      }
    });
    for (int k = 0; k < count(shares); ++k) {
      mass[spaces.pressure.nodes(special[k / basis.size()])[k % basis.size()]] += shares[k];
    }
    for (int cell = 0; cell < spaces.cells(); ++cell) {
      const double plain_volume = domain.is_plain(cell) ? spaces.mesh.cell_volume(cell) : 0;
      for (int j = 0; region_of_[cell] >= 0 && j < basis.size(); ++j) {
        const int node = spaces.pressure.nodes(cell)[j];
        region_of_node[node] = region_of_[cell];
        mass[node] += plain_volume * means[j];
      }
    }
    for (int node = 0; node < spaces.pressure.size(); ++node) {
      if (region_of_node[node] >= 0 && spaces.owners.owns(spaces.layout.pressure(node))) {
        regions[region_of_node[node]].unknowns.push_back(spaces.layout.pressure(node));
        regions[region_of_node[node]].mass.push_back(mass[node]);
      }
    }
    for (Region& region : regions) {
      region.volume = ranks_.sum(std::accumulate(region.mass.begin(), region.mass.end(), 0.0));
      const auto most = std::ranges::max_element(region.mass);
      if (ranks_.has_largest(region.mass.empty() ? -HUGE_VAL : *most)) {
        region.anchor = region.unknowns[most - region.mass.begin()];
      }
    }
  }

  Ranks ranks_;
  std::vector<int> region_of_;
};

}  // namespace ghostflow::detail
