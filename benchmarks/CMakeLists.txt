ghostflow_add_program(validation/validation_case.cpp validation_cases)
target_compile_options(validation_case PRIVATE -Og) # it only reads flags and writes JSON
ghostflow_share_header(validation_case)
add_library(validation_cases STATIC validation/cases.cpp)
target_link_libraries(validation_cases PUBLIC ghostflow_3d)
target_include_directories(validation_cases PUBLIC . ../examples)
ghostflow_share_header(validation_cases)

ghostflow_add_program(laws.cpp law_scenes)
target_compile_options(laws PRIVATE -Og) # it only reads flags and writes JSON
ghostflow_share_header(laws)
add_library(law_scenes STATIC laws/laws.cpp)
target_link_libraries(law_scenes PUBLIC ghostflow_3d)
target_include_directories(law_scenes PUBLIC .)
target_compile_options(law_scenes PRIVATE -O1) # the time goes into the precompiled solver
ghostflow_share_header(law_scenes)

ghostflow_add_program(eigen_baseline.cpp ghostflow_own_options EXCLUDE_FROM_ALL)
ghostflow_add_program(memory_bandwidth.cpp ghostflow_own_options EXCLUDE_FROM_ALL)
if(TARGET ghostflow::suitesparse)
  ghostflow_add_program(speed/backends.cpp "case_solvers_2d;ghostflow::suitesparse" EXCLUDE_FROM_ALL)
endif()
if(TARGET ghostflow::cgal)
  ghostflow_add_program(speed/step_cost.cpp "ghostflow_3d;ghostflow::cgal" EXCLUDE_FROM_ALL)
endif()
if(TARGET ghostflow::suitesparse AND TARGET case_reader)
  find_library(GHOSTFLOW_MUMPS_LIBRARY dmumps_seq)
  if(GHOSTFLOW_MUMPS_LIBRARY)
    ghostflow_add_program(speed/factors.cpp
      "case_reader;case_solvers_2d;case_solvers_3d;ghostflow::suitesparse;${GHOSTFLOW_MUMPS_LIBRARY}" EXCLUDE_FROM_ALL)
  endif()
endif()
