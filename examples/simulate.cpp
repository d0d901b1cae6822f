// Runs a case file, in 2D or 3D. docs/case-files.md has its keys.

#include <ghostflow/ghostflow.hpp>

#include "case/simulation.hpp"

int main(int argc, char** argv) { return driver::simulate(argc, argv, ghostflow::EigenDirect{}); }
