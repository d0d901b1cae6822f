#define GHOSTFLOW_COMPILED_2D

#include <ghostflow/linear/dense_impl.hpp>
#include <ghostflow/linear/direct/eigen_direct_impl.hpp>
#include <ghostflow/linear/incomplete/incomplete_lu_impl.hpp>
