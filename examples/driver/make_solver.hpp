#pragma once

#include <cmath>

#include "scheme.hpp"

namespace driver {

template <int D>
gf::AnyGeometry<D> geometry_of(const SchemeOptions& scheme) {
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

template <int D>
gf::AnyFacets<D> facets_of(const SchemeOptions& scheme, const MeshOptions& mesh) {
  const bool is_uniform = mesh.size > 0 && mesh.file.empty() && !mesh.refine;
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
  if (scheme.steady) {
    return gf::Steady{};
  }
  if (scheme.bdf == 1) {
    return gf::Bdf<1>{};
  }
  return gf::Bdf<2>{};
}

inline gf::Settings settings_of(const Options& options) {
  gf::Settings settings{.time_step = options.time_step,
                        .reference_speed = options.scheme.reference_speed,
                        .wall_speed = options.scheme.wall_speed,
                        .contact_gap = options.scheme.contact_gap,
                        .on_warning = options.on_warning};
  if (options.scheme.start_substeps) {
    settings.start_substeps = *options.scheme.start_substeps;
  } else if (options.scheme.weights == "paper" && !options.scheme.steady) {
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

template <int D>
gf::Solver<D> make_solver(const gf::Mesh<D>& mesh, const gf::Problem<D>& problem, const Options& options,
                          const gf::AnyBackend& backend) {
  const SchemeOptions& scheme = options.scheme;
  const auto with = [&](auto element) {
    return gf::Solver<D>(mesh, problem, settings_of(options), element, geometry_of<D>(scheme),
                         facets_of<D>(scheme, options.mesh), weights_of(scheme), time_scheme_of(scheme),
                         backend);
  };
  if (scheme.element == "th3") {
    return with(gf::TaylorHood<3>{});
  }
  if (scheme.element == "p1p1") {
    return with(gf::EqualOrder<1>{});
  }
  if (scheme.element == "sv") {
    return with(gf::ScottVogelius<D>{});
  }
  if (scheme.element == "sv-mixed") {
    return with(gf::ScottVogeliusMixed<D>{});
  }
  return with(gf::TaylorHood<2>{});
}

}  // namespace driver
