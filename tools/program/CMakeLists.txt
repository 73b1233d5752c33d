find_package(CLI11 REQUIRED)
pkg_check_modules(edit REQUIRED IMPORTED_TARGET libedit)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX /parser.cpp$)
add_executable(rdbkit ${sources})
set_target_properties(rdbkit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# No loop over the data is in this folder.
target_compile_options(rdbkit PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_definitions(rdbkit PRIVATE RDBKIT_VERSION="${PROJECT_VERSION}")
unite_by_folder(rdbkit)
use_precompiled_headers(rdbkit)

# To optimise CLI11 would take longer than any folder does. This must come last: of each function of the standard
# library, the linker keeps the first copy for the whole program, and the copies in here are ten times as slow.
add_library(rdbkit_parser STATIC parser.cpp)
target_compile_options(rdbkit_parser PRIVATE -O0)
target_compile_definitions(rdbkit_parser PRIVATE RDBKIT_VERSION="${PROJECT_VERSION}")
target_link_libraries(rdbkit_parser PRIVATE rdbkit::live CLI11::CLI11)
target_link_libraries(rdbkit PRIVATE rdbkit::full rdbkit::live rdbkit::core rdbkit_parser PkgConfig::edit)
