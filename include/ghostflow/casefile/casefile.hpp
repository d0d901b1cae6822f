#pragma once

// The casefile component: reads a case file, and makes its solver. It uses only the library's public names.

#include <ghostflow/casefile/case.hpp>
#include <ghostflow/casefile/make_solver.hpp>
#include <ghostflow/casefile/method.hpp>
#include <ghostflow/casefile/read_case.hpp>
