#pragma once

#include <span>
#include <vector>

namespace ghostflow::detail {

/// Where the unknowns lie in a vector: the velocity with its components interleaved, then the pressure, and
/// last those of free bodies.
struct Layout {
  int components = 1;
  int velocity_nodes = 0;
  int pressure_nodes = 0;
  int rigid_unknowns = 0;

  [[nodiscard]] int velocity(int node, int component) const { return node * components + component; }
  [[nodiscard]] int pressure(int node) const { return velocity_size() + node; }
  [[nodiscard]] int velocity_size() const { return velocity_nodes * components; }
  [[nodiscard]] int rigid(int index) const { return fluid_size() + index; }
  [[nodiscard]] int fluid_size() const { return velocity_size() + pressure_nodes; }
  [[nodiscard]] int size() const { return fluid_size() + rigid_unknowns; }
  [[nodiscard]] bool is_pressure(int unknown) const {
    return unknown >= velocity_size() && unknown < fluid_size();
  }

  /// In the order of a local system.
  void append_unknowns(std::span<const int> nodes, std::span<const int> pressures,
                       std::vector<int>& out) const {
    for (int component = 0; component < components; ++component) {
      for (const int node : nodes) {
        out.push_back(velocity(node, component));
      }
    }
    for (const int node : pressures) {
      out.push_back(pressure(node));
    }
  }
};

}  // namespace ghostflow::detail
