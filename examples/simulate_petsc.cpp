// The same as simulate, on the ranks that mpirun starts: examples/run --ranks N simulate CASE.toml

#include <ghostflow/petsc/petsc.hpp>

#include "case/simulation.hpp"

int main(int argc, char** argv) { return driver::simulate(argc, argv, ghostflow::Petsc{}); }
