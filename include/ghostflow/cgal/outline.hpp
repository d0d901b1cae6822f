#pragma once

#include <ghostflow/core/vec.hpp>
#include <string>
#include <vector>

namespace ghostflow {

/// A corner of a polygon, and the side from it to the next.
struct Corner {
  Vec<2> position = Vec<2>::Zero();  ///< x.
  /// The boundary that the side belongs to. Left empty, it is that of the side before, or at first "unnamed".
  std::string boundary{};
};

/// A closed polygon, by its corners in either direction.
using Outline = std::vector<Corner>;

}  // namespace ghostflow
