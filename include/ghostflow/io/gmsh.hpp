#pragma once

// The first release's examples include the reader by this path.

#include <ghostflow/io/read/gmsh.hpp>
