cmake_minimum_required(VERSION 3.21)
project(edge_to_cloud CXX)

if(STEMSLAM_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(stemslam GIT_REPOSITORY ${STEMSLAM_GIT_URL} GIT_TAG ${STEMSLAM_GIT_TAG})
  FetchContent_MakeAvailable(stemslam)
else()
  find_package(stemslam 0.1 REQUIRED)
endif()

add_executable(edge_to_cloud edge_to_cloud.cpp)
target_link_libraries(edge_to_cloud PRIVATE stemslam::stemslam)
