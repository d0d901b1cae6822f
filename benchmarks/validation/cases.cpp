#include "validation/channel_flows.hpp"
#include "validation/closed_forms.hpp"
#include "validation/free_bodies.hpp"
#include "validation/limits.hpp"
#include "validation/spatial_flows.hpp"

namespace validation {

std::map<std::string, std::function<Outcome(double)>> cases() {
  return {{"steady", steady_cylinder<2>},
          {"steady-cubic", steady_cylinder<3>},
          {"shedding", shedding_cylinder},
          {"pulse", pulsed_cylinder},
          {"oscillating", oscillating_cylinder},
          {"walls", between_walls},
          {"couette", couette},
          {"wannier", wannier},
          {"small-oscillation", small_oscillation},
          {"array", periodic_array},
          {"moving-ball", moving_ball},
          {"flow-m", polynomial_flow},
          {"spheres", sphere_in_sphere},
          {"duct", cylinder_in_duct},
          {"rotating", rotating_cylinder},
          {"settling-disc", settling_disc},
          {"settling-e2", [](double coarsening) { return settling_sphere(oil_e2, coarsening); }},
          {"settling-e4", [](double coarsening) { return settling_sphere(oil_e4, coarsening); }},
          {"spring", cylinder_on_spring},
          {"acceleration", disc_acceleration},
          {"thin-wall", thin_wall},
          {"high-reynolds", high_reynolds}};
}

}  // namespace validation
