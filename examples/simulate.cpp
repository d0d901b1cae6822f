// Runs a case file, as the command ghostflow does. docs/reference/case-files.md has its keys.

#include <ghostflow/ghostflow.hpp>

#include "command/command_line.hpp"

int main(int argc, char** argv) { return command::simulate_main(argc, argv, ghostflow::EigenDirect{}); }
