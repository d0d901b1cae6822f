# How the project's own programs are compiled. None of this reaches a user of ghostflow::ghostflow.

option(GHOSTFLOW_WERROR "Treat warnings in ghostflow's own programs as errors" OFF)
option(GHOSTFLOW_NATIVE "Compile ghostflow's own programs for this processor" OFF)
option(GHOSTFLOW_SANITIZE "Compile ghostflow's own programs with ASan, UBSan and assertions" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The type of build" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(ghostflow_own_options INTERFACE)
target_link_libraries(ghostflow_own_options INTERFACE ghostflow::ghostflow)
target_compile_options(ghostflow_own_options INTERFACE -Wall -Wextra -Wpedantic -Wshadow)

if(GHOSTFLOW_WERROR)
  target_compile_options(ghostflow_own_options INTERFACE -Werror)
endif()

if(GHOSTFLOW_BUILD_PYTHON) # A shared module links the compiled solver. Hidden names keep its calls direct.
  target_compile_options(ghostflow_own_options INTERFACE -fPIC -fno-semantic-interposition -fvisibility-inlines-hidden)
endif()

if(SKBUILD AND NOT GHOSTFLOW_NATIVE AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(ghostflow_own_options INTERFACE -march=x86-64-v3) # AVX2 and FMA
endif()

if(GHOSTFLOW_NATIVE)
  target_compile_options(ghostflow_own_options INTERFACE -march=native)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # g++ 12 warns about the deliberately undefined values in its own AVX-512 headers, and about loads that never run.
    target_compile_options(ghostflow_own_options INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized -Wno-array-bounds)
  endif()
endif()

add_library(ghostflow_sanitizers INTERFACE)
target_compile_options(ghostflow_sanitizers INTERFACE
                       -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
                       -UNDEBUG -D_GLIBCXX_ASSERTIONS)
target_link_options(ghostflow_sanitizers INTERFACE -fsanitize=address,undefined)
if(GHOSTFLOW_SANITIZE)
  target_link_libraries(ghostflow_own_options INTERFACE ghostflow_sanitizers)
  target_compile_options(ghostflow_own_options INTERFACE -O1 -g1)
endif()

# The tests have many files, and each would compile fmt again. The packaging tests use its headers alone.
if(GHOSTFLOW_BUILD_TESTS AND TARGET fmt::fmt)
  target_compile_options(ghostflow_own_options INTERFACE -UFMT_HEADER_ONLY)
  target_link_libraries(ghostflow_own_options INTERFACE fmt::fmt)
endif()

# Collecting its garbage less often saves g++ a tenth of its time on the tests' large units, for some more memory.
if(GHOSTFLOW_BUILD_TESTS)
  target_compile_options(ghostflow_own_options INTERFACE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1500000>)
endif()

# Where the time goes into the compiled solver, the tests' small runs do not repay more.
set(GHOSTFLOW_LIGHT_OPTIMISATION $<$<BOOL:${GHOSTFLOW_BUILD_TESTS}>:-Og>)

# The project's programs share the compiled solvers, and get these options through them.
target_link_libraries(ghostflow_2d PUBLIC ghostflow_own_options)

# With the tests there are enough programs for a precompiled header to pay. It holds the solvers' declarations.
if(GHOSTFLOW_BUILD_TESTS)
  file(CONFIGURE OUTPUT empty.cpp CONTENT "")
  add_library(ghostflow_header OBJECT "${PROJECT_BINARY_DIR}/empty.cpp")
  target_link_libraries(ghostflow_header PRIVATE ghostflow_own_options)
  target_compile_definitions(ghostflow_header PRIVATE GHOSTFLOW_COMPILED_3D)
  target_precompile_headers(ghostflow_header PRIVATE "${PROJECT_SOURCE_DIR}/cmake/precompiled/declarations_3d.hpp")
endif()

# For a target that links ghostflow_3d, and has no compiler flag from another library.
function(ghostflow_share_header target)
  if(TARGET ghostflow_header)
    target_precompile_headers(${target} REUSE_FROM ghostflow_header)
    set_target_properties(${target} PROPERTIES GHOSTFLOW_HAS_DECLARATIONS ON)
  endif()
endfunction()

# ghostflow_add_program(SOURCE LIBRARIES [EXCLUDE_FROM_ALL]): NAME.cpp becomes the program bin/NAME.
function(ghostflow_add_program source libraries)
  cmake_path(GET source STEM name)
  add_executable(${name} ${ARGN} "${source}")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/cmake" "${PROJECT_SOURCE_DIR}/examples"
                             "${PROJECT_SOURCE_DIR}/benchmarks")
  target_link_libraries(${name} PRIVATE ${libraries} CLI11::CLI11 nlohmann_json::nlohmann_json)
endfunction()
