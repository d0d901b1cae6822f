set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE TRUE CACHE BOOL "CGAL's advice on the build type")
set(CGAL_DATA_DIR "${CMAKE_CURRENT_LIST_DIR}") # CGAL warns without one, and ghostflow reads none of its data.
ghostflow_find(CGAL 5.5 TARGET CGAL::CGAL DEBIAN libcgal-dev)

if(TARGET CGAL::CGAL)
  add_library(ghostflow::cgal INTERFACE IMPORTED GLOBAL)
  target_link_libraries(ghostflow::cgal INTERFACE ghostflow::ghostflow CGAL::CGAL)
endif()
