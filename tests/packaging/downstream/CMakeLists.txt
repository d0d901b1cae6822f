# A user's project. It fetches ghostflow if GHOSTFLOW_URL is given, and looks for an installed copy if not.
cmake_minimum_required(VERSION 3.21...3.25)
project(downstream LANGUAGES CXX)

if(GHOSTFLOW_URL)
  include(FetchContent)
  FetchContent_Declare(ghostflow GIT_REPOSITORY "${GHOSTFLOW_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(ghostflow)
else()
  find_package(ghostflow 0.1 REQUIRED COMPONENTS ${WANTED_COMPONENTS})
endif()

add_executable(disc_drag main.cpp problem.cpp)
target_link_libraries(disc_drag PRIVATE ghostflow::ghostflow)
foreach(component IN LISTS WANTED_COMPONENTS)
  target_link_libraries(disc_drag PRIVATE ghostflow::${component})
endforeach()
