#include <ghostflow/linear/eigen_direct.hpp>

template ghostflow::Factor ghostflow::detail::direct_factor<ghostflow::detail::EigenSolvers<>>(
    LinearSystem&, FactorUse, std::optional<double>);
