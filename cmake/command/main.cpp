#include "command_line.hpp"

int main(int argc, char** argv) { return command::ghostflow_main(argc, argv, ghostflow::EigenDirect{}); }
