// The same as simulate, on the ranks that mpirun starts: examples/run --ranks N simulate CASE.toml

#include <ghostflow/petsc/petsc.hpp>

#include "command/command_line.hpp"

int main(int argc, char** argv) { return command::simulate_main(argc, argv, ghostflow::Petsc{}); }
