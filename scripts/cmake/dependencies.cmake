# Finds the C++ libraries. The private, header-only ones are gathered in `stemslam_libraries`.

add_library(stemslam_libraries INTERFACE)

if(EMSCRIPTEN)
  # The host's include folder would shadow Emscripten's C library, so each library is reached through a link.
  set(links ${PROJECT_BINARY_DIR}/libraries)
  file(MAKE_DIRECTORY ${links})
  foreach(header Eigen/Core boost/version.hpp fast_float/fast_float.h nanoflann.hpp nlohmann/json.hpp)
    string(REGEX REPLACE "/.*" "" folder ${header})
    find_path(STEMSLAM_${folder}_DIR ${header} REQUIRED NO_CMAKE_FIND_ROOT_PATH
              PATHS /usr/include /usr/local/include /opt/homebrew/include PATH_SUFFIXES eigen3)
    file(CREATE_LINK ${STEMSLAM_${folder}_DIR}/${folder} ${links}/${folder} SYMBOLIC)
  endforeach()
  add_library(Eigen3::Eigen INTERFACE IMPORTED)
  target_include_directories(Eigen3::Eigen INTERFACE ${links})
else()
  find_package(Eigen3 3.4 REQUIRED NO_MODULE)
  find_package(Boost REQUIRED)
  find_package(FastFloat REQUIRED)
  find_package(nanoflann REQUIRED)
  find_package(nlohmann_json REQUIRED)
  find_package(Threads REQUIRED)
  target_link_libraries(stemslam_libraries INTERFACE Boost::boost FastFloat::fast_float nanoflann::nanoflann
                                                     nlohmann_json::nlohmann_json)
endif()
