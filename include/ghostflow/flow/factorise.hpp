#pragma once

#include <algorithm>
#include <ghostflow/flow/model.hpp>
#include <ghostflow/linear/backend.hpp>
#include <numeric>
#include <utility>
#include <vector>

namespace ghostflow::detail {

/// Numbers the rows that each rank owns, one rank after another.
template <int D>
Distribution distribution_of(const Model<D>& model, const std::vector<int>& unknowns, Role role) {
  const auto owns = [&](int unknown) { return model.owners.owns(unknown); };
  Distribution rows{.role = role, .owned = static_cast<int>(std::ranges::count_if(unknowns, owns))};
  const std::vector<int> counts = model.ranks.gather(std::vector{rows.owned});
  rows.first = std::accumulate(counts.begin(), counts.begin() + model.ranks.rank(), 0);
  Eigen::VectorXd from_one = Eigen::VectorXd::Zero(model.layout.size());
  for (int next = rows.first; const int unknown : unknowns) {
    from_one[unknown] = owns(unknown) ? ++next : 0;
  }
  model.owners.share(from_one);
  for (const int unknown : unknowns) {
    rows.numbers.push_back(static_cast<int>(from_one[unknown]) - 1);
  }
  return rows;
}

/// Has the backend factorise a matrix whose rows stand for these unknowns. On several ranks only the own rows
/// of the matrix and of a right-hand side are read, and the solution comes back at all.
template <int D>
Factor factorise(const Model<D>& model, LinearSystem&& system, const std::vector<int>& unknowns, Role role,
                 FactorUse use) {
  if (model.ranks.is_distributed()) {
    system.distribution = distribution_of(model, unknowns, role);
  }
  return model.scheme.backend.factorise(std::move(system), use);
}

}  // namespace ghostflow::detail
