#pragma once

#include <ghostflow/linear/backend.hpp>

namespace driver {

/// Runs the case file that a command line names, and gives the exit code.
int simulate(int argc, char** argv, const ghostflow::AnyBackend& backend);

}  // namespace driver
