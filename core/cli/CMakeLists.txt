find_package(CLI11 2.1 REQUIRED)

# map, survey and compare get no private header of the core.
file(GLOB sources CONFIGURE_DEPENDS project/*.cpp)
add_library(project_commands OBJECT ${sources})
target_include_directories(project_commands PRIVATE .)
target_link_libraries(project_commands PRIVATE stemslam stemslam_options)
stemslam_join_units(project_commands)

# Each *_command.cpp registers itself, so a new command is one new file.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(stemslam_program ${sources})
set_target_properties(stemslam_program PROPERTIES OUTPUT_NAME stemslam RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(stemslam_program PRIVATE project_commands stemslam stemslam_internal CLI11::CLI11)
# Parsing flags takes no time to speak of, but optimising the parser does.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
stemslam_join_units(stemslam_program)
