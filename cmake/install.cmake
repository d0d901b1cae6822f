# The installed package and its archive. They can be moved, and only the command in them depends on the processor.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_folder "${CMAKE_INSTALL_DATADIR}/cmake/ghostflow")

install(DIRECTORY include/ghostflow DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(TARGETS ghostflow EXPORT ghostflow-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT ghostflow-targets NAMESPACE ghostflow:: DESTINATION "${package_folder}")

write_basic_package_version_file(ghostflow-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/ghostflow-config.cmake cmake/dependencies.cmake
              "${PROJECT_BINARY_DIR}/ghostflow-config-version.cmake"
        DESTINATION "${package_folder}")
install(DIRECTORY cmake/components cmake/precompiled DESTINATION "${package_folder}")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME "ghostflow-${PROJECT_VERSION}")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "/[.]build/" "/out/")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
