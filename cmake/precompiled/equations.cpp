#include <ghostflow/flow/equations/system.hpp>
#include <ghostflow/flow/warnings.hpp>

#include "instances.hpp"

GHOSTFLOW_EQUATIONS(, GHOSTFLOW_DIMENSION)
