#include <ghostflow/casefile/make_solver.hpp>

template ghostflow::Solver<3> ghostflow::make_solver(const Case<3>&, const AnyBackend&);
