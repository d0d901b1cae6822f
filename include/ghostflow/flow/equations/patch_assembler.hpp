#pragma once

#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/fem/patch_values.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/forms/patch_terms.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/ghost/weights_policy.hpp>
#include <ghostflow/mesh/periodic.hpp>
#include <span>

namespace ghostflow::detail {

/// The penalties to put on one facet: some on its patch as the domain bends it, and some on the straight one.
struct PatchTask {
  int facet = 0;
  FacetWeights bent{};
  FacetWeights straight{};
};

inline FacetWeights operator-(const FacetWeights& a, const FacetWeights& b) {
  return {a.velocity - b.velocity, a.pressure - b.pressure, a.mixed - b.mixed, a.interior - b.interior};
}

/// Makes the local systems of facets' penalties. It holds one thread's scratch.
template <int D>
class PatchAssembler {
 public:
  PatchAssembler(const Spaces<D>& spaces, const Domain<D>& domain) : spaces_(&spaces), domain_(&domain) {}

  void declare(const PatchTask& task, LocalSystems& systems) {
    const auto has = [&](double FacetWeights::* term) {
      return task.bent.*term != 0 || task.straight.*term != 0;
    };
    const Parts parts{.shared = has(&FacetWeights::velocity),
                      .mixed = has(&FacetWeights::mixed),
                      .pressure = has(&FacetWeights::pressure) || has(&FacetWeights::interior)};
    gather(task.facet);
    systems.add(std::span(velocity_.nodes).first(parts.shared || parts.mixed ? velocity_.nodes.size() : 0),
                std::span(pressure_.nodes).first(parts.pressure || parts.mixed ? pressure_.nodes.size() : 0),
                parts);
  }

  void fill(const PatchTask& task, const LocalSystem& local) {
    const auto [a, b] = spaces_->mesh.facets()[task.facet].cells;
    const Mesh<D>& mesh = spaces_->mesh;
    const LagrangeBasis<D>& basis = basis_of(spaces_->velocity);
    gather(task.facet);
    if (task.bent != FacetWeights{}) {
      add(task.facet, {domain_->map(a), domain_->map(b)}, task.bent, local);
    }
    if (task.straight != FacetWeights{}) {
      add(task.facet, {CellMap<D>(mesh, a, basis), CellMap<D>(mesh, b, basis)}, task.straight, local);
    }
  }

 private:
  void gather(int facet) {
    velocity_.gather(spaces_->velocity, spaces_->mesh.facets()[facet].cells);
    pressure_.gather(spaces_->pressure, spaces_->mesh.facets()[facet].cells);
  }

  void add(int facet, const typename PatchValues<D>::Maps& maps, const FacetWeights& weights,
           const LocalSystem& local) {
    const LagrangeBasis<D>& velocity_basis = basis_of(spaces_->velocity);
    const LagrangeBasis<D>& pressure_basis = basis_of(spaces_->pressure);
    const Vec<D> period = period_across(spaces_->mesh, facet);
    values_.start(maps, period);
    for (int side = 0; side < 2; ++side) {
      points_.clear();
      add_points<D, D>(maps[side].straight(), whole_cell<D>(), spaces_->rules.patch, points_);
      values_.add(side, points_);
    }
    if (weights.velocity != 0) {
      add_ghost_penalty(values_, velocity_basis, velocity_, weights.velocity, local.shared, jumps_);
    }
    if (weights.pressure != 0) {
      add_ghost_penalty(values_, pressure_basis, pressure_, -weights.pressure, local.pressure, jumps_);
    }
    if (weights.mixed != 0) {
      values_.jumps(pressure_basis, pressure_, pressure_jumps_);
      add_mixed_penalty(values_, velocity_basis, velocity_, pressure_jumps_, weights.mixed, local, jumps_);
    }
    if (weights.interior != 0) {
      points_.clear();
      add_facet_points(spaces_->mesh, facet, spaces_->rules.surface, points_);
      values_.start(maps, period);
      values_.add(0, points_);
      add_interior_penalty(values_, pressure_basis, pressure_, weights.interior, local.pressure, jumps_);
    }
  }

  const Spaces<D>* spaces_;
  const Domain<D>* domain_;
  PatchNodes velocity_;
  PatchNodes pressure_;
  PatchValues<D> values_;
  Points<D> points_;
  Table jumps_;
  Table pressure_jumps_;
};

/// Makes `systems` hold one local system for each task.
template <int D>
void assemble_patches(const Spaces<D>& spaces, const Domain<D>& domain, std::span<const PatchTask> tasks,
                      LocalSystems& systems) {
  systems.clear();
  PatchAssembler<D> declarer(spaces, domain);
  for (const PatchTask& task : tasks) {
    declarer.declare(task, systems);
  }
  systems.allocate();
  parallel_chunks(count(tasks), 64, [&](int begin, int end) {
    PatchAssembler<D> assembler(spaces, domain);
    for (int i = begin; i < end; ++i) {
      assembler.fill(tasks[i], systems[i]);
    }
  });
}

}  // namespace ghostflow::detail
