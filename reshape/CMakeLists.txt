pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
set_property(TARGET PkgConfig::re2 PROPERTY INTERFACE_COMPILE_OPTIONS "")  # They name an older C++.

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_reshape STATIC ${sources})
add_library(rdbkit::reshape ALIAS rdbkit_reshape)
target_include_directories(rdbkit_reshape PUBLIC ${PROJECT_SOURCE_DIR})
unite_by_folder(rdbkit_reshape)
use_precompiled_headers(rdbkit_reshape)
target_link_libraries(rdbkit_reshape PUBLIC rdbkit_internal PRIVATE PkgConfig::re2)
