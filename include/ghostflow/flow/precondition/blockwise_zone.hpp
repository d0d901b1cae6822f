#pragma once

#include <ghostflow/flow/precondition/block_preconditioner.hpp>
#include <ghostflow/flow/precondition/velocity_zone.hpp>
#include <string>
#include <vector>

namespace ghostflow::detail {

/// The block step, with each of its solves mended in a wall zone of its own. It takes more iterations than
/// CoupledZonePreconditioner, whose factor would be too dear in 3D.
template <int D>
class BlockwiseZonePreconditioner final : public BlockPreconditioner<D, VelocityZone<D>> {
 public:
  void apply(const System<D>& system, Eigen::VectorXd& residual, Eigen::VectorXd& correction,
             PhaseClock& clock) override {
    this->zone().take(residual.data());
    this->block_step(system, this->zone(), residual, correction, clock);
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines = this->kept().describe();
    lines.emplace_back("wall zone: complete factors of the velocity and of the pressure, apart");
    return lines;
  }

 private:
  VelocityZone<D>& factorise_zone(const System<D>& system, const Eigen::VectorXd& state,
                                  const std::vector<char>& wide) override {
    const auto linearisation = this->kept().is_convective() ? Linearisation::oseen : Linearisation::stokes;
    VelocityZone<D>& zone = this->zone_factor().update(system, linearisation, [&] {
      return VelocityZone<D>(system, zone_cells(system.level(), tight_zone), state, linearisation);
    });
    this->kept().follow(system, wide, zone.body_resistance);
    return zone;
  }
};

}  // namespace ghostflow::detail
