#include <ghostflow/flow/precondition/choice.hpp>

#include "instances.hpp"

GHOSTFLOW_PRECONDITIONERS(, GHOSTFLOW_DIMENSION)
