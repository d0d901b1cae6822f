#include "make_solver.hpp"

template ghostflow::Solver<3> driver::make_solver(const gf::Mesh<3>&, const gf::Problem<3>&, const Options&,
                                                  const gf::AnyBackend&);
