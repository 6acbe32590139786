find_package(Catch2 2.13 REQUIRED)

add_library(catch_main OBJECT main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
target_compile_features(catch_main PUBLIC cxx_std_20)
target_compile_options(catch_main PRIVATE -O0)

# One program for each unit of scripts/cmake/unity.cmake. The folders of *_test.cpp files mirror core/src.
file(GLOB tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*/*_test.cpp)
list(TRANSFORM stemslam_layers PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE test_folders)
foreach(file IN LISTS tests)
  stemslam_unit_of(${file})
  if(NOT TARGET ${unit}_tests)
    add_executable(${unit}_tests)
    target_link_libraries(${unit}_tests PRIVATE stemslam stemslam_internal catch_main)
    target_include_directories(${unit}_tests PRIVATE ${test_folders})
    target_compile_definitions(${unit}_tests PRIVATE STEMSLAM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    # The work is done in the library; optimising the tests themselves only slows the build.
    target_compile_options(${unit}_tests PRIVATE -O0)
    # The linker keeps the first copy of a template's instance, which must be the library's optimised one.
    if(CMAKE_SYSTEM_NAME STREQUAL Linux)
      target_link_options(${unit}_tests PRIVATE LINKER:--whole-archive $<TARGET_FILE:stemslam> LINKER:--no-whole-archive)
    endif()
    set_target_properties(${unit}_tests PROPERTIES UNITY_BUILD ${STEMSLAM_UNITY} UNITY_BUILD_BATCH_SIZE 0)
    add_test(NAME ${unit} COMMAND ${unit}_tests)
  endif()
  target_sources(${unit}_tests PRIVATE ${file})
endforeach()

add_subdirectory(benchmarks)

if(STEMSLAM_PROGRAM)
  add_subdirectory(cli)
  add_test(NAME commands COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/project/outputs/commands_test.sh $<TARGET_FILE:stemslam_program>)
  add_test(NAME visit_commands COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/forest/visits/commands_test.sh $<TARGET_FILE:stemslam_program>)
endif()
