#pragma once

#include <algorithm>
#include <ghostflow/ghostflow.hpp>
#include <string>

#include "options.hpp"

namespace driver {

namespace gf = ghostflow;

/// Fills in the defaults that depend on other flags, and refuses flags that do not go together. `paper_gamma`
/// is the factor of both ghost penalties in the paper's run of the example. In a case file they are keys, and
/// the messages say so.
inline void settle(SchemeOptions& scheme, double paper_gamma, bool from_case_file = false) {
  const auto flag = [&](std::string name) {
    std::ranges::replace(name, '_', from_case_file ? '_' : '-');
    return from_case_file ? name : "--" + name;
  };
  const bool is_scott_vogelius = scheme.element.starts_with("sv");
  if (scheme.geometry.empty()) {
    scheme.geometry = is_scott_vogelius ? "linear" : "isoparametric";
  }
  if (scheme.facets.empty()) {
    scheme.facets = is_scott_vogelius ? "band" : "smooth";
  }
  if (is_scott_vogelius && scheme.geometry != "linear") {
    throw gf::Error(fmt::format("{0} {1} cannot work with {2} {3}. Use {2} linear.", flag("element"),
                                scheme.element, flag("geometry"), scheme.geometry));
  }
  if (is_scott_vogelius && scheme.facets != "band" && scheme.facets != "global") {
    throw gf::Error(fmt::format("{0} {1} cannot work with {2} {3}. Use {2} band or global.", flag("element"),
                                scheme.element, flag("facets"), scheme.facets));
  }
  if (scheme.far_field && scheme.facets != "smooth") {
    throw gf::Error(fmt::format("{} {} has no far field. Leave out {}.", flag("facets"), scheme.facets,
                                flag("far_field")));
  }

  if (scheme.weights == "paper") {
    if (scheme.corner_u || scheme.corner_p) {
      throw gf::Error(fmt::format("{} paper has no corner term. Leave out {} and {}.", flag("weights"),
                                  flag("corner_u"), flag("corner_p")));
    }
    scheme.gamma_u = scheme.gamma_u.value_or(paper_gamma);
    scheme.gamma_p = scheme.gamma_p.value_or(scheme.element == "sv-mixed" ? 1 : paper_gamma);
  } else {
    const gf::ScaledWeights defaults;
    scheme.gamma_u = scheme.gamma_u.value_or(defaults.gamma_u);
    scheme.gamma_p = scheme.gamma_p.value_or(defaults.gamma_p);
    scheme.corner_u = scheme.corner_u.value_or(scheme.no_corners ? 1 : defaults.corner_u);
    scheme.corner_p = scheme.corner_p.value_or(scheme.no_corners ? 1 : defaults.corner_p);
  }
}

/// In make_solver.hpp, which is compiled once for all drivers.
template <int D>
gf::Solver<D> make_solver(const gf::Mesh<D>& mesh, const gf::Problem<D>& problem, const Options& options,
                          const gf::AnyBackend& backend = gf::EigenDirect{});

}  // namespace driver
