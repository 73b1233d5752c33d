find_package(CLI11 REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_program STATIC)
add_in_pieces(rdbkit_program ${sources} COLD)
target_compile_definitions(rdbkit_program PRIVATE RDBKIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(rdbkit_program PRIVATE rdbkit::full rdbkit_internal CLI11::CLI11 PkgConfig::edit)

# Of each inline function the linker keeps the first copy for the whole program, so the best optimised come first.
set(libraries $<TARGET_OBJECTS:rdbkit_core> $<TARGET_OBJECTS:rdbkit_full>)
add_executable(rdbkit "$<FILTER:${libraries},INCLUDE,_hot\\.cpp>" "$<FILTER:${libraries},EXCLUDE,_hot\\.cpp>")
set_target_properties(rdbkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(rdbkit PRIVATE rdbkit_program)
