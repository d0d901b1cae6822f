#pragma once

#include <algorithm>
#include <ghostflow/casefile/case.hpp>
#include <ghostflow/casefile/messages.hpp>
#include <string>
#include <string_view>

namespace ghostflow {

namespace casefile::detail {

inline Names element_names() { return {"th2", "th3", "p1p1", "sv", "sv-mixed"}; }
inline Names geometry_names() { return {"isoparametric", "linear", "subdivided1", "subdivided2"}; }
inline Names facets_names() { return {"smooth", "global", "band", "patch"}; }
inline Names weights_names() { return {"scaled", "paper"}; }

inline void require_known(const std::string& key, const std::string& name, const Names& names) {
  if (!contains(names, name)) {
    fail("{} \"{}\" is not known. {}", key, name, nearest_hint(name, names));
  }
}

}  // namespace casefile::detail

/// The method with the geometry, the facets and the weights' factors filled in. It refuses choices that do
/// not go together. With `as_flags`, its messages write far_field as --far-field.
inline CaseMethod with_defaults(CaseMethod method, bool as_flags = false) {
  using casefile::detail::fail;
  using casefile::detail::require_known;
  constexpr double paper_gamma = 0.1;
  const auto key = [&](std::string name) {
    std::ranges::replace(name, '_', as_flags ? '-' : '_');
    return as_flags ? "--" + name : name;
  };
  const bool is_scott_vogelius = method.element.starts_with("sv");
  if (method.geometry.empty()) {
    method.geometry = is_scott_vogelius ? "linear" : "isoparametric";
  }
  if (method.facets.empty()) {
    method.facets = is_scott_vogelius ? "band" : "smooth";
  }
  require_known(key("element"), method.element, casefile::detail::element_names());
  require_known(key("geometry"), method.geometry, casefile::detail::geometry_names());
  require_known(key("facets"), method.facets, casefile::detail::facets_names());
  require_known(key("weights"), method.weights, casefile::detail::weights_names());
  if (method.bdf != 1 && method.bdf != 2) {
    fail("{} is {}: give 1 or 2.", key("bdf"), method.bdf);
  }
  if (is_scott_vogelius && method.geometry != "linear") {
    fail("{0} {1} cannot work with {2} {3}. Use {2} linear.", key("element"), method.element, key("geometry"),
         method.geometry);
  }
  if (is_scott_vogelius && method.facets != "band" && method.facets != "global") {
    fail("{0} {1} cannot work with {2} {3}. Use {2} band or global.", key("element"), method.element,
         key("facets"), method.facets);
  }
  if (method.far_field && method.facets != "smooth") {
    fail("{} {} has no far field. Leave out {}.", key("facets"), method.facets, key("far_field"));
  }
  if (method.weights == "paper") {
    if (method.corner_u || method.corner_p) {
      fail("{} paper has no corner term. Leave out {} and {}.", key("weights"), key("corner_u"),
           key("corner_p"));
    }
    method.gamma_u = method.gamma_u.value_or(paper_gamma);
    method.gamma_p = method.gamma_p.value_or(method.element == "sv-mixed" ? 1 : paper_gamma);
  } else {
    const ScaledWeights defaults;
    method.gamma_u = method.gamma_u.value_or(defaults.gamma_u);
    method.gamma_p = method.gamma_p.value_or(defaults.gamma_p);
    method.corner_u = method.corner_u.value_or(defaults.corner_u);
    method.corner_p = method.corner_p.value_or(defaults.corner_p);
  }
  return method;
}

}  // namespace ghostflow
