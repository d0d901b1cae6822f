#pragma once

#include <ghostflow/flow/precondition/blockwise_zone.hpp>
#include <ghostflow/flow/precondition/coupled_zone.hpp>
#include <ghostflow/flow/precondition/whole_factor.hpp>
#include <memory>

namespace ghostflow::detail {

/// The quickest that needs no factor of the whole system.
template <int D>
std::unique_ptr<Preconditioner<D>> make_block_preconditioner() {
  if constexpr (D == 2) {
    return std::make_unique<CoupledZonePreconditioner<D>>();
  } else {
    return std::make_unique<BlockwiseZonePreconditioner<D>>();
  }
}

template <int D>
std::unique_ptr<Preconditioner<D>> make_whole_factor() {
  return std::make_unique<WholeFactor<D>>();
}

}  // namespace ghostflow::detail
