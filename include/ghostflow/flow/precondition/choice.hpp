#pragma once

#include <ghostflow/flow/precondition/block_preconditioner.hpp>
#include <ghostflow/flow/precondition/whole_factor.hpp>
#include <memory>

namespace ghostflow::detail {

/// The one that needs no factor of the whole system.
template <int D>
std::unique_ptr<Preconditioner<D>> make_block_preconditioner() {
  return std::make_unique<BlockPreconditioner<D>>();
}

template <int D>
std::unique_ptr<Preconditioner<D>> make_whole_factor() {
  return std::make_unique<WholeFactor<D>>();
}

}  // namespace ghostflow::detail
