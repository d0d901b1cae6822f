#pragma once

#include <ghostflow/ghostflow.hpp>

// Each carries out a command line, and gives the exit code.

namespace command {

/// ghostflow run CASE, or ghostflow check CASE.
int ghostflow_main(int argc, char** argv, const ghostflow::AnyBackend& backend);

/// simulate CASE, or simulate CASE --check.
int simulate_main(int argc, char** argv, const ghostflow::AnyBackend& backend);

}  // namespace command
