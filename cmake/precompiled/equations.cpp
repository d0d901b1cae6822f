#include <ghostflow/flow/equations/system_rows.hpp>
#include <ghostflow/flow/warnings.hpp>

#include "instances.hpp"

GHOSTFLOW_EQUATIONS(, GHOSTFLOW_DIMENSION)
