#pragma once

#include <ghostflow/linear/backend.hpp>

namespace ghostflow::detail {

/// A factor without the entries below `drop`, or none if the elimination gives up. Where the
/// mass term dominates, the full factor decays within a cell or two, and a tenth of it does as well.
Factor incomplete_factor(const LinearSystem& system, double drop);

/// The largest error with which a factor returns a known solution of size 1, both smooth and rough. It is
/// infinite for no factor.
double error_of(const Factor& factor, const LinearSystem& system);

}  // namespace ghostflow::detail
