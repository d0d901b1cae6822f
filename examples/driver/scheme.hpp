#pragma once

#include <cmath>
#include <ghostflow/ghostflow.hpp>
#include <optional>
#include <string>

#include "options.hpp"

namespace driver {

namespace gf = ghostflow;

/// Fills in the defaults that depend on other flags, and refuses flags that do not go together. `paper_gamma`
/// is the factor of both ghost penalties in the paper's run of the example.
inline void settle(SchemeOptions& scheme, double paper_gamma) {
  const bool is_scott_vogelius = scheme.element.starts_with("sv");
  if (scheme.geometry.empty()) {
    scheme.geometry = is_scott_vogelius ? "linear" : "isoparametric";
  }
  if (scheme.facets.empty()) {
    scheme.facets = is_scott_vogelius ? "band" : "smooth";
  }
  if (is_scott_vogelius && scheme.geometry != "linear") {
    throw gf::Error(fmt::format("--element {} cannot work with --geometry {}. Use --geometry linear.",
                                scheme.element, scheme.geometry));
  }
  if (is_scott_vogelius && scheme.facets != "band" && scheme.facets != "global") {
    throw gf::Error(fmt::format("--element {} cannot work with --facets {}. Use --facets band or global.",
                                scheme.element, scheme.facets));
  }
  if (scheme.far_field && scheme.facets != "smooth") {
    throw gf::Error(fmt::format("--facets {} has no far field. Leave out --far-field.", scheme.facets));
  }

  if (scheme.weights == "paper") {
    if (scheme.corner_u || scheme.corner_p) {
      throw gf::Error("--weights paper has no corner term. Leave out --corner-u and --corner-p.");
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

inline gf::AnyGeometry<2> geometry_of(const SchemeOptions& scheme) {
  if (scheme.geometry == "linear") {
    return gf::Linear{};
  }
  if (scheme.geometry == "subdivided1") {
    return gf::Subdivided<1>{};
  }
  if (scheme.geometry == "subdivided2") {
    return gf::Subdivided<2>{};
  }
  return scheme.weights == "paper" ? gf::Isoparametric{.fade = 0} : gf::Isoparametric{};
}

inline gf::AnyFacets<2> facets_of(const SchemeOptions& scheme, const MeshOptions& mesh) {
  const bool is_uniform = mesh.file.empty() && !mesh.refine;
  if (scheme.facets == "band") {
    return is_uniform ? gf::NarrowBand{.mesh_size = mesh.size} : gf::NarrowBand{};
  }
  if (scheme.facets == "patch") {
    return is_uniform ? gf::Patchwise{.mesh_size = mesh.size} : gf::Patchwise{};
  }
  if (scheme.facets == "global") {
    return gf::Global{};
  }
  return gf::SmoothBand{.far_field = scheme.far_field.value_or(0)};
}

inline gf::AnyWeights weights_of(const SchemeOptions& scheme) {
  const auto with_factors = [&](auto weights) {
    weights.gamma_u = scheme.gamma_u.value_or(weights.gamma_u);
    weights.gamma_p = scheme.gamma_p.value_or(weights.gamma_p);
    weights.grad_div = scheme.grad_div;
    return weights;
  };
  if (scheme.weights == "paper") {
    return with_factors(gf::PaperWeights{});
  }
  gf::ScaledWeights weights = with_factors(gf::ScaledWeights{});
  weights.corner_u = scheme.corner_u.value_or(weights.corner_u);
  weights.corner_p = scheme.corner_p.value_or(weights.corner_p);
  return weights;
}

inline gf::AnyTimeScheme time_scheme_of(const SchemeOptions& scheme) {
  if (scheme.bdf == 1) {
    return gf::Bdf<1>{};
  }
  return gf::Bdf<2>{};
}

inline gf::Settings settings_of(const Options& options) {
  gf::Settings settings{.time_step = options.time_step};
  if (options.scheme.weights == "paper") {
    settings.start_substeps = static_cast<int>(std::ceil(std::pow(options.time_step, -1.0 / 3)));
  }
  if (options.scheme.tolerance) {
    settings.tolerance = *options.scheme.tolerance;
  }
  if (options.scheme.newton) {
    settings.method = gf::Method::newton;
  }
  return settings;
}

inline gf::Solver<2> make_solver(const gf::Mesh<2>& mesh, const gf::Problem<2>& problem,
                                 const Options& options, const gf::AnyBackend& backend = gf::EigenDirect{}) {
  const SchemeOptions& scheme = options.scheme;
  const auto with = [&](auto element) {
    return gf::Solver<2>(mesh, problem, settings_of(options), element, geometry_of(scheme),
                         facets_of(scheme, options.mesh), weights_of(scheme), time_scheme_of(scheme),
                         backend);
  };
  if (scheme.element == "th3") {
    return with(gf::TaylorHood<3>{});
  }
  if (scheme.element == "p1p1") {
    return with(gf::EqualOrder<1>{});
  }
  if (scheme.element == "sv") {
    return with(gf::ScottVogelius<2>{});
  }
  if (scheme.element == "sv-mixed") {
    return with(gf::ScottVogeliusMixed<2>{});
  }
  return with(gf::TaylorHood<2>{});
}

}  // namespace driver
