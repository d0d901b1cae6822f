#include <ghostflow/casefile/make_solver.hpp>

template ghostflow::Solver<2> ghostflow::make_solver(const Case<2>&, const AnyBackend&);
