find_package(CLI11 REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rdbkit ${sources})
set_target_properties(rdbkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(command.cpp PROPERTIES COMPILE_DEFINITIONS RDBKIT_VERSION="${PROJECT_VERSION}")
unite_by_folder(rdbkit)
target_link_libraries(rdbkit PRIVATE rdbkit::convert CLI11::CLI11 PkgConfig::edit)
