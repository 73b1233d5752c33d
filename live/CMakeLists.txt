find_package(OpenSSL 3 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_live STATIC ${sources})
add_library(rdbkit::live ALIAS rdbkit_live)
unite_by_folder(rdbkit_live)
use_precompiled_headers(rdbkit_live)
target_compile_options(rdbkit_live PRIVATE $<$<CONFIG:Release>:-O1>)  # The server is the slower side.
target_link_libraries(rdbkit_live PUBLIC rdbkit::convert PRIVATE OpenSSL::SSL)
