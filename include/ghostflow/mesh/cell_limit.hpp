#pragma once

#include <ghostflow/core/error.hpp>
#include <ghostflow/core/memory.hpp>
#include <ghostflow/mesh/mesh.hpp>

namespace ghostflow::detail {

/// Refuses a mesh before it has filled the memory.
struct CellLimit {
  /// `reserved` is what each cell will need beside the mesh itself.
  explicit CellLimit(double reserved) : bytes_per_cell(150 + reserved) {
    require_not_negative("bytes_per_cell", reserved);
  }

  double bytes_per_cell;

  void require_memory(double cells) const {
    if (const double memory = usable_memory(); cells * bytes_per_cell > memory) {
      fail<MemoryError>(
          "A mesh of {:.2g} cells or more needs over {:.2g} GB of memory, and this process may use {:.2g} "
          "GB. Take larger cells away from the walls, or more memory.",
          cells, cells * bytes_per_cell / 1e9, memory / 1e9);
    }
  }

  void require_refinable(double cells) const {
    if (cells > most_cells) {
      fail(
          "Refinement would give over {:.2g} cells, and the limit is {}. Ask for larger cells, or a smaller "
          "region.",
          cells, most_cells);
    }
    require_memory(cells);
  }
};

}  // namespace ghostflow::detail
