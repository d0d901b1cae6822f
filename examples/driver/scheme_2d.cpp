#include "make_solver.hpp"

template ghostflow::Solver<2> driver::make_solver(const gf::Mesh<2>&, const gf::Problem<2>&, const Options&,
                                                  const gf::AnyBackend&);
