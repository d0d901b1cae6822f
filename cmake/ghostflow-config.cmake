# What find_package(ghostflow) reads in an installed copy.

if(CMAKE_VERSION VERSION_LESS 3.21)
  set(ghostflow_FOUND FALSE)
  set(ghostflow_NOT_FOUND_MESSAGE "ghostflow needs CMake 3.21 or later, and this is ${CMAKE_VERSION}.")
  return()
endif()
cmake_policy(VERSION 3.21...3.25)

include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
ghostflow_find_library_dependencies(${ghostflow_FIND_COMPONENTS})
ghostflow_describe_missing(ghostflow_NOT_FOUND_MESSAGE)
if(ghostflow_NOT_FOUND_MESSAGE)
  set(ghostflow_FOUND FALSE)
elseif(NOT TARGET ghostflow::ghostflow)
  include("${CMAKE_CURRENT_LIST_DIR}/ghostflow-targets.cmake")
  ghostflow_link_dependencies(ghostflow::ghostflow)
  include("${CMAKE_CURRENT_LIST_DIR}/precompiled/targets.cmake")
endif()
