// The command on the ranks that mpirun starts.

#include <ghostflow/petsc/petsc.hpp>

#include "command_line.hpp"

int main(int argc, char** argv) { return command::ghostflow_main(argc, argv, ghostflow::Petsc{}); }
