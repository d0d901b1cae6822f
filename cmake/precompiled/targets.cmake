# ghostflow::compiled_2d and ghostflow::compiled_3d: the library with its solver compiled once, in the user's own
# build and with its flags, and only if something links it. A 2D program need not wait for the 3D solver.

if(TARGET ghostflow_2d)
  return()
endif()

add_library(ghostflow_2d STATIC EXCLUDE_FROM_ALL
            "${CMAKE_CURRENT_LIST_DIR}/solver_2d.cpp" "${CMAKE_CURRENT_LIST_DIR}/backend.cpp")
target_link_libraries(ghostflow_2d PUBLIC ghostflow::ghostflow)
add_library(ghostflow_3d STATIC EXCLUDE_FROM_ALL "${CMAKE_CURRENT_LIST_DIR}/solver_3d.cpp")
target_link_libraries(ghostflow_3d PUBLIC ghostflow_2d)

foreach(ghostflow_dimension IN ITEMS 2d 3d)
  add_library(ghostflow::compiled_${ghostflow_dimension} ALIAS ghostflow_${ghostflow_dimension})
  # Each file that links it must know what is compiled already, unless its precompiled header says so.
  target_compile_options(ghostflow_${ghostflow_dimension} INTERFACE
    "$<$<NOT:$<BOOL:$<TARGET_PROPERTY:GHOSTFLOW_HAS_DECLARATIONS>>>:SHELL:-include \"${CMAKE_CURRENT_LIST_DIR}/declarations_${ghostflow_dimension}.hpp\">")
endforeach()
