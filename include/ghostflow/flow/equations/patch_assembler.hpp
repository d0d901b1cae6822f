#pragma once

#include <algorithm>
#include <array>
#include <ghostflow/core/parallel.hpp>
#include <ghostflow/fem/local_systems.hpp>
#include <ghostflow/fem/patch_values.hpp>
#include <ghostflow/flow/model/spaces.hpp>
#include <ghostflow/forms/ghost_penalty.hpp>
#include <ghostflow/forms/patch_terms.hpp>
#include <ghostflow/geometry/domain.hpp>
#include <ghostflow/ghost/weights_policy.hpp>
#include <ghostflow/mesh/periodic.hpp>
#include <span>
#include <vector>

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

/// Makes the local systems of facets' penalties.
template <int D>
class PatchAssembler {
 public:
  explicit PatchAssembler(const Spaces<D>& spaces)
      : spaces_(&spaces),
        velocity_(spaces.velocity, Continuity::continuous),
        pressure_(spaces.pressure, continuity_of(spaces.pressure)) {}

  /// Makes `systems` hold one local system for each task.
  void assemble(const Domain<D>& domain, std::span<const PatchTask> tasks, LocalSystems& systems) const {
    systems.clear();
    std::vector<Patch<D>> patches(tasks.size());
    const std::size_t width = velocity_.size() + pressure_.size();
    std::vector<int> all_nodes(tasks.size() * width);
    const auto nodes_of = [&](int i) { return std::span(all_nodes).subspan(i * width); };
    parallel_for(count(tasks), 1024, [&](int i) {
      patches[i] = Patch<D>(spaces_->mesh, tasks[i].facet);
      velocity_.gather(patches[i], nodes_of(i));
      pressure_.gather(patches[i], nodes_of(i).subspan(velocity_.size()));
    });
    for (const PatchTask& task : tasks) {
      const auto has = [&](double FacetWeights::* term) {
        return task.bent.*term != 0 || task.straight.*term != 0;
      };
      const Parts parts{.shared = has(&FacetWeights::velocity),
                        .mixed = has(&FacetWeights::mixed),
                        .pressure = has(&FacetWeights::pressure) || has(&FacetWeights::interior)};
      const std::span<const int> nodes = nodes_of(systems.size());
      systems.add(nodes.first(parts.shared || parts.mixed ? velocity_.size() : 0),
                  nodes.subspan(velocity_.size(), parts.pressure || parts.mixed ? pressure_.size() : 0),
                  parts);
    }
    systems.allocate();
    parallel_chunks(count(tasks), 256, [&](int begin, int end) {
      GhostPenalty<D> penalty(velocity_.basis(), spaces_->rules.patch);
      for (const bool bent : {true, false}) {
        std::vector<Job> jobs;
        for (int i = begin; i < end; ++i) {
          if (const FacetWeights& weights = bent ? tasks[i].bent : tasks[i].straight;
              weights != FacetWeights{}) {
            jobs.push_back({tasks[i].facet, &patches[i], &weights, systems[i]});
          }
        }
        add_ghost_penalties(bent ? &domain : nullptr, jobs, penalty);
        add_rare_penalties(bent ? &domain : nullptr, jobs);
      }
    });
  }

 private:
  struct Job {
    int facet;
    const Patch<D>* patch;
    const FacetWeights* weights;
    LocalSystem local;
  };

  static Continuity continuity_of(const Space<D>& space) {
    const bool shares = space.size() < count(space.mesh().cells()) * basis_of(space).size();
    return shares ? Continuity::continuous : Continuity::discontinuous;
  }

  /// Straight if there is no domain.
  [[nodiscard]] CellMap<D> map_of(const Domain<D>* domain, int cell) const {
    return domain != nullptr ? domain->map(cell) : CellMap<D>(spaces_->mesh, cell, velocity_.basis());
  }

  void add_ghost_penalties(const Domain<D>* domain, std::span<const Job> jobs,
                           GhostPenalty<D>& penalty) const {
    penalty.maps[0].curved_nodes = penalty.maps[1].curved_nodes =
        domain != nullptr ? velocity_.basis().size() : 0;
    for (int first = 0; first < count(jobs); first += double_lanes) {
      Doubles on_velocity{};
      Doubles on_pressure{};
      std::array<Block, double_lanes> velocity_blocks{};
      std::array<Block, double_lanes> pressure_blocks{};
      for (int lane = 0; lane < double_lanes; ++lane) {
        const Job& job = jobs[std::min(first + lane, count(jobs) - 1)];
        const CellMap<D> near = map_of(domain, job.patch->cells[0]);
        const CellMap<D> far = map_of(domain, job.patch->cells[1]);
        penalty.maps[0].set(lane, near, velocity_.own_nodes(*job.patch, 0), Vec<D>::Zero());
        penalty.maps[1].set(
            lane, far, velocity_.own_nodes(*job.patch, 1),
            far.straight().origin - near.straight().origin - period_across(spaces_->mesh, job.facet));
        if (first + lane < count(jobs)) {
          on_velocity[lane] = job.weights->velocity;
          on_pressure[lane] = -job.weights->pressure;
          velocity_blocks[lane] = job.local.shared;
          pressure_blocks[lane] = job.local.pressure;
        }
      }
      penalty.locate_points();
      penalty.add(velocity_, on_velocity, velocity_blocks);
      penalty.add(pressure_, on_pressure, pressure_blocks);
    }
  }

  void add_rare_penalties(const Domain<D>* domain, std::span<const Job> jobs) const {
    PatchValues<D> values;
    Points<D> points;
    Table jumps;
    Table pressure_jumps;
    for (const auto& [facet, patch, weights, local] : jobs) {
      if (weights->mixed == 0 && weights->interior == 0) {
        continue;
      }
      const typename PatchValues<D>::Maps maps{map_of(domain, patch->cells[0]),
                                               map_of(domain, patch->cells[1])};
      const Vec<D> period = period_across(spaces_->mesh, facet);
      if (weights->mixed != 0) {
        values.start(*patch, maps, period);
        for (int side = 0; side < 2; ++side) {
          points.clear();
          add_points<D, D>(maps[side].straight(), whole_cell<D>(), spaces_->rules.patch, points);
          values.add(side, points);
        }
        values.jumps(pressure_, pressure_jumps);
        add_mixed_penalty(values, velocity_, pressure_jumps, weights->mixed, local, jumps);
      }
      if (weights->interior != 0) {
        points.clear();
        add_facet_points(spaces_->mesh, facet, spaces_->rules.surface, points);
        values.start(*patch, maps, period);
        values.add(0, points);
        add_interior_penalty(values, pressure_, weights->interior, local.pressure, jumps);
      }
    }
  }

  const Spaces<D>* spaces_;
  PatchOrder<D> velocity_;
  PatchOrder<D> pressure_;
};

}  // namespace ghostflow::detail
