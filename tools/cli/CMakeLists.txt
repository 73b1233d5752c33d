find_package(CLI11 REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rdbkit ${sources})
set_target_properties(rdbkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(rdbkit PRIVATE RDBKIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(rdbkit PRIVATE rdbkit::full rdbkit_internal CLI11::CLI11 PkgConfig::edit)
