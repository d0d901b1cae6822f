# Finds what ghostflow needs. Both the project and the installed package read this file.

# Notes a missing package and goes on, so that one message can name them all.
function(ghostflow_note_missing description debian_package)
  set_property(GLOBAL APPEND PROPERTY GHOSTFLOW_MISSING "${description}")
  set_property(GLOBAL APPEND PROPERTY GHOSTFLOW_MISSING_DEBIAN ${debian_package})
endfunction()

function(ghostflow_set_missing descriptions debian_packages)
  set_property(GLOBAL PROPERTY GHOSTFLOW_MISSING "${descriptions}")
  set_property(GLOBAL PROPERTY GHOSTFLOW_MISSING_DEBIAN "${debian_packages}")
endfunction()

# ghostflow_find(PACKAGE LEAST_VERSION TARGET target DEBIAN package)
function(ghostflow_find package version)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "TARGET;DEBIAN" "")
  if(NOT TARGET ${arg_TARGET})
    find_package(${package} ${version} QUIET)
  endif()
  if(NOT TARGET ${arg_TARGET})
    # Eigen 5 and Catch2 3 refuse to stand in for an earlier major version, even in a range.
    find_package(${package} QUIET)
    if(TARGET ${arg_TARGET} AND "${${package}_VERSION}" VERSION_LESS version)
      set_property(GLOBAL PROPERTY GHOSTFLOW_OLD_${package} " (${${package}_VERSION} is too old)")
    endif()
  endif()
  get_property(too_old GLOBAL PROPERTY GHOSTFLOW_OLD_${package})
  if(too_old OR NOT TARGET ${arg_TARGET})
    ghostflow_note_missing("${package} ${version}${too_old}" ${arg_DEBIAN})
  endif()
endfunction()

# ghostflow_find_library_dependencies([COMPONENT...])
# A component is a file components/NAME.cmake beside this one. It finds its library or notes it as missing, and
# defines the imported interface target ghostflow::NAME.
function(ghostflow_find_library_dependencies)
  ghostflow_set_missing("" "")
  set_property(GLOBAL PROPERTY GHOSTFLOW_UNKNOWN_COMPONENTS "")
  ghostflow_find(Eigen3 3.4 TARGET Eigen3::Eigen DEBIAN libeigen3-dev)
  ghostflow_find(fmt 9 TARGET fmt::fmt-header-only DEBIAN libfmt-dev)
  foreach(component IN LISTS ARGN)
    if(NOT TARGET ghostflow::${component})
      include("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/components/${component}.cmake"
              OPTIONAL RESULT_VARIABLE known)
      if(NOT known)
        set_property(GLOBAL APPEND PROPERTY GHOSTFLOW_UNKNOWN_COMPONENTS ${component})
      endif()
    endif()
  endforeach()
endfunction()

# Sets the variable to a message about all that was not found, or to nothing.
function(ghostflow_describe_missing variable)
  get_property(missing GLOBAL PROPERTY GHOSTFLOW_MISSING)
  get_property(debian GLOBAL PROPERTY GHOSTFLOW_MISSING_DEBIAN)
  get_property(unknown GLOBAL PROPERTY GHOSTFLOW_UNKNOWN_COMPONENTS)
  set(text "")
  if(unknown)
    list(JOIN unknown ", " unknown)
    string(APPEND text "ghostflow has no component named ${unknown}.\n")
  endif()
  if(missing)
    list(REMOVE_DUPLICATES missing)
    list(REMOVE_DUPLICATES debian)
    list(JOIN missing ", " missing)
    list(JOIN debian " " debian)
    string(APPEND text
           "ghostflow needs these, and cannot find them: ${missing}. On Debian, run\n"
           "  apt-get install ${debian}\n"
           "If they are installed in an unusual place, add it to CMAKE_PREFIX_PATH.\n")
  endif()
  set(${variable} "${text}" PARENT_SCOPE)
endfunction()

function(ghostflow_link_dependencies target)
  # Not exported: the installed package links them anew, since OpenMP depends on the user's compiler.
  target_link_libraries(${target} INTERFACE "$<BUILD_INTERFACE:Eigen3::Eigen>"
                                            "$<BUILD_INTERFACE:fmt::fmt-header-only>")
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(${target} INTERFACE "$<BUILD_INTERFACE:OpenMP::OpenMP_CXX>")
  else()
    message(STATUS "ghostflow: OpenMP was not found, so the solver will use one thread")
  endif()
  find_package(ZLIB QUIET)
  if(ZLIB_FOUND)
    target_link_libraries(${target} INTERFACE "$<BUILD_INTERFACE:ZLIB::ZLIB>")
    target_compile_definitions(${target} INTERFACE "$<BUILD_INTERFACE:GHOSTFLOW_WITH_ZLIB>")
  else()
    message(STATUS "ghostflow: zlib was not found, so gzipped files will be refused")
  endif()
endfunction()
