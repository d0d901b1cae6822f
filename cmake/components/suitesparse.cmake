# Before version 7 SuiteSparse has no CMake package, so this looks for its files.
find_path(GHOSTFLOW_SUITESPARSE_INCLUDE_DIR umfpack.h PATH_SUFFIXES suitesparse)
find_library(GHOSTFLOW_UMFPACK_LIBRARY umfpack)
find_library(GHOSTFLOW_CHOLMOD_LIBRARY cholmod)

if(GHOSTFLOW_SUITESPARSE_INCLUDE_DIR AND GHOSTFLOW_UMFPACK_LIBRARY AND GHOSTFLOW_CHOLMOD_LIBRARY)
  add_library(ghostflow::suitesparse INTERFACE IMPORTED GLOBAL)
  target_include_directories(ghostflow::suitesparse INTERFACE "${GHOSTFLOW_SUITESPARSE_INCLUDE_DIR}")
  target_link_libraries(ghostflow::suitesparse INTERFACE
                        ghostflow::ghostflow "${GHOSTFLOW_UMFPACK_LIBRARY}" "${GHOSTFLOW_CHOLMOD_LIBRARY}")
else()
  ghostflow_note_missing("SuiteSparse 5" libsuitesparse-dev)
endif()
