find_package(CLI11 REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(rdbkit ${sources})
set_target_properties(rdbkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# No loop over the data is in this folder. To optimise CLI11 would take longer than any other folder does.
target_compile_options(rdbkit PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(parser.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
target_compile_definitions(rdbkit PRIVATE RDBKIT_VERSION="${PROJECT_VERSION}")
unite_by_folder(rdbkit)
use_precompiled_headers(rdbkit)
target_link_libraries(rdbkit PRIVATE rdbkit::full rdbkit::live CLI11::CLI11 PkgConfig::edit)
