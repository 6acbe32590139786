# `cmake --install` gives the program, the library, its headers and a package for `find_package(stemslam)`.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/stemslam)

install(TARGETS stemslam EXPORT stemslam-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY core/include/stemslam TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
if(STEMSLAM_PROGRAM)
  install(TARGETS stemslam_program)
endif()

install(EXPORT stemslam-targets NAMESPACE stemslam:: DESTINATION ${package_folder})
# Every release keeps the public API of those before it.
write_basic_package_version_file(stemslam-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES scripts/cmake/stemslam-config.cmake ${PROJECT_BINARY_DIR}/stemslam-config-version.cmake
        DESTINATION ${package_folder})
