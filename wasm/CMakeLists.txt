# Nothing in JavaScript reaches the simulator or the experiments, so they are not compiled.
set(native_only ${core_sources})
list(FILTER native_only INCLUDE REGEX "/core/src/(simulation|experiments)/")
set_source_files_properties(${native_only} TARGET_DIRECTORY stemslam PROPERTIES HEADER_FILE_ONLY ON)
target_compile_options(stemslam PUBLIC "SHELL:-include ${CMAKE_CURRENT_SOURCE_DIR}/missing_library.hpp")

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
add_executable(core ${binding_sources})
target_link_libraries(core PRIVATE stemslam stemslam_internal)
stemslam_join_folders(core)
set_target_properties(core PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# No eval, so that the page runs under a strict content security policy. Node takes the web build too.
target_link_options(core PRIVATE --bind --no-entry -msimd128 -fwasm-exceptions -sMODULARIZE -sEXPORT_ES6
                    -sENVIRONMENT=web,worker -sALLOW_MEMORY_GROWTH -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0)
