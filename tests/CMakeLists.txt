# The C++ tests. Parsing the library and Catch takes much of the time, so they are compiled as two large files.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)
list(FILTER sources EXCLUDE REGEX "^(casefile|cgal|petsc|suitesparse)/")
if(TARGET ghostflow::casefile)
  list(APPEND GHOSTFLOW_COMPONENTS cgal casefile)
  list(REMOVE_DUPLICATES GHOSTFLOW_COMPONENTS)
endif()
list(TRANSFORM GHOSTFLOW_COMPONENTS PREPEND ghostflow:: OUTPUT_VARIABLE component_targets)
list(LENGTH sources source_count)
math(EXPR batch_size "(${source_count} + 1) / 2")

# Without this, version 2 would pass a case whose name it reads as a pattern, and never run it.
find_package(Catch2 QUIET)
if(Catch2_VERSION VERSION_LESS 3)
  set(must_run --warn NoTests)
endif()

# Catch's runner does no heavy work, and compiles faster without optimisation.
set(skip_code 77)
add_library(ghostflow_test_runner OBJECT main.cpp)
target_link_libraries(ghostflow_test_runner PRIVATE ghostflow_own_options Catch2::Catch2)
target_compile_definitions(ghostflow_test_runner PRIVATE GHOSTFLOW_SKIP_CODE=${skip_code})
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)

# The small cases tagged [sanitized] run again under the sanitizers, with a solver of their own. -Og compiles it soonest.
# It still takes longest, so it comes first.
if(NOT GHOSTFLOW_SANITIZE)
  # ASan finds what these checks would.
  add_library(lean_sanitizers INTERFACE)
  target_compile_options(lean_sanitizers INTERFACE -fno-sanitize=null,object-size,vptr)
  add_executable(sanitized_tests flow/awkward_input_test.cpp flow/problem/periodic_test.cpp)
  set_target_properties(sanitized_tests PROPERTIES UNITY_BUILD ON)
  target_include_directories(sanitized_tests PRIVATE .)
  target_link_libraries(sanitized_tests PRIVATE
                        ghostflow::ghostflow ghostflow_sanitizers lean_sanitizers Catch2::Catch2 ghostflow_test_runner)
  target_compile_options(sanitized_tests PRIVATE -Og -w $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1500000>)
  add_test(NAME sanitized_subset COMMAND sanitized_tests ${must_run} "[sanitized]")
  set_tests_properties(sanitized_subset PROPERTIES COST 100)
endif()

add_executable(ghostflow_tests ${sources})
set_target_properties(ghostflow_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${batch_size})
target_include_directories(ghostflow_tests PRIVATE . ../examples)
target_compile_definitions(ghostflow_tests PRIVATE GHOSTFLOW_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_libraries(ghostflow_tests PRIVATE validation_cases law_scenes Catch2::Catch2 ghostflow_test_runner)
ghostflow_share_header(ghostflow_tests)
# The time goes into the precompiled solver, so the cases themselves need little optimisation.
target_compile_options(ghostflow_tests PRIVATE -O1)
# In a unity build g++ takes each test file for a header, where an unnamed namespace would be a mistake.
target_compile_options(ghostflow_tests PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

# A component's flags reach its own test alone.
foreach(component IN LISTS GHOSTFLOW_COMPONENTS)
  file(GLOB component_sources CONFIGURE_DEPENDS ${component}/*_test.cpp)
  if(NOT component_sources)
    continue()
  endif()
  add_library(${component}_test OBJECT ${component_sources})
  set_target_properties(${component}_test PROPERTIES UNITY_BUILD ON)
  target_include_directories(${component}_test PRIVATE . ../examples)
  target_compile_definitions(${component}_test PRIVATE GHOSTFLOW_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  target_link_libraries(${component}_test PRIVATE ghostflow_3d Catch2::Catch2 ghostflow::${component})
  target_compile_options(${component}_test PRIVATE -O1 $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  target_link_libraries(ghostflow_tests PRIVATE ${component}_test)
endforeach()

if(TARGET casefile_test) # The reader is slow to compile, so its test calls the command's copy.
  target_link_libraries(casefile_test PRIVATE case_reader case_solvers_2d)
endif()

if(TARGET ghostflow::petsc)
  ghostflow_add_program(petsc/petsc_program.cpp "ghostflow_2d;ghostflow::petsc")
  target_compile_options(petsc_program PRIVATE -Og)
endif()

include("${Catch2_DIR}/Catch.cmake")
catch_discover_tests(ghostflow_tests EXTRA_ARGS ${must_run} PROPERTIES SKIP_RETURN_CODE ${skip_code})

# The Python tests.
get_target_property(python Python3::Interpreter LOCATION)
set(library_includes "$<TARGET_PROPERTY:ghostflow,INTERFACE_INCLUDE_DIRECTORIES>")
foreach(target IN LISTS component_targets)
  string(APPEND library_includes "$<SEMICOLON>$<TARGET_PROPERTY:${target},INTERFACE_INCLUDE_DIRECTORIES>")
endforeach()
list(JOIN MPI_CXX_INCLUDE_DIRS "$<SEMICOLON>" mpi_includes)
string(APPEND library_includes "$<SEMICOLON>${mpi_includes}")
list(JOIN GHOSTFLOW_COMPONENTS ":" components)
set(environment
    "PYTHONPATH=${PROJECT_SOURCE_DIR}:${CMAKE_CURRENT_SOURCE_DIR}/support:${PROJECT_BINARY_DIR}/python"
    "GHOSTFLOW_BUILD=${PROJECT_BINARY_DIR}"
    "PYTHONDONTWRITEBYTECODE=1"
    "GHOSTFLOW_PROGRAMS=${PROJECT_BINARY_DIR}/bin"
    "GHOSTFLOW_INCLUDE_PATH=$<JOIN:${library_includes},:>"
    "GHOSTFLOW_COMPONENTS=${components}"
    "CXX=${CMAKE_CXX_COMPILER}")

file(GLOB_RECURSE modules CONFIGURE_DEPENDS test_*.py)
foreach(module IN LISTS modules)
  cmake_path(GET module STEM name)
  cmake_path(GET module PARENT_PATH folder)
  set(interpreter "${python}")
  if(folder STREQUAL "${CMAKE_CURRENT_SOURCE_DIR}/python") # The package's tests run where it was built for.
    if(NOT GHOSTFLOW_BUILD_PYTHON)
      continue()
    endif()
    set(interpreter "${Python_EXECUTABLE}")
  endif()
  add_test(NAME ${name} COMMAND "${interpreter}" -m unittest discover --verbose -s "${folder}" -p ${name}.py)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" FAIL_REGULAR_EXPRESSION "Ran 0 tests")
  # They take longer than the C++ cases, so they start first and the short ones fill the gaps.
  set_tests_properties(${name} PROPERTIES COST 100)
endforeach()
# Ranks wait for each other all the time, so they run far slower beside another test.
set_tests_properties(test_ranks PROPERTIES RUN_SERIAL ON)
