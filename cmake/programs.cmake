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

if(GHOSTFLOW_NATIVE)
  target_compile_options(ghostflow_own_options INTERFACE -march=native)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # g++ 12 warns about the deliberately undefined values in its own AVX-512 headers.
    target_compile_options(ghostflow_own_options INTERFACE -Wno-maybe-uninitialized -Wno-uninitialized)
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

# The solver takes a minute to compile, so the project's programs share one copy for each dimension. The 3D one
# is apart, since no example needs it.
set(precompiled "${PROJECT_SOURCE_DIR}/cmake/precompiled")
add_library(ghostflow_2d STATIC EXCLUDE_FROM_ALL "${precompiled}/solver_2d.cpp" "${precompiled}/backend.cpp")
target_link_libraries(ghostflow_2d PUBLIC ghostflow_own_options)
target_compile_options(ghostflow_2d INTERFACE "SHELL:-include \"${precompiled}/declarations_2d.hpp\"")
add_library(ghostflow_3d STATIC EXCLUDE_FROM_ALL "${precompiled}/solver_3d.cpp")
target_link_libraries(ghostflow_3d PUBLIC ghostflow_2d)
target_compile_options(ghostflow_3d INTERFACE "SHELL:-include \"${precompiled}/declarations_3d.hpp\"")

# ghostflow_add_programs(FOLDER LIBRARIES [EXCLUDE_FROM_ALL]): each FOLDER/NAME.cpp becomes the program bin/NAME.
function(ghostflow_add_programs folder libraries)
  file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/${folder}/*.cpp")
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(${name} ${ARGN} "${source}")
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
    target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/examples" "${PROJECT_SOURCE_DIR}/benchmarks")
    target_link_libraries(${name} PRIVATE ${libraries} CLI11::CLI11 nlohmann_json::nlohmann_json)
  endforeach()
endfunction()
