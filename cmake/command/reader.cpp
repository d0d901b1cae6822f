// The case reader with CGAL, which is slow to compile.

#include <ghostflow/casefile/read_case.hpp>

#include "run_case.hpp"

template ghostflow::Case<2> ghostflow::read_case(const std::filesystem::path&, const CaseOptions&);
template ghostflow::Case<3> ghostflow::read_case(const std::filesystem::path&, const CaseOptions&);

int command::dimension_of(const std::string& file, const ghostflow::CaseOptions& options) {
  return ghostflow::case_dimension(file, options);
}
