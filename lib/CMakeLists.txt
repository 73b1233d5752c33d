pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_search_module(lua REQUIRED IMPORTED_TARGET lua5.1 lua-5.1 lua51)
pkg_check_modules(compressors REQUIRED IMPORTED_TARGET libzstd zlib liblz4)
pkg_check_modules(isal IMPORTED_TARGET libisal)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_core STATIC ${sources})
add_library(rdbkit::core ALIAS rdbkit_core)
target_compile_features(rdbkit_core PUBLIC cxx_std_20)
target_include_directories(rdbkit_core PUBLIC include PRIVATE .)
unite_by_folder(rdbkit_core)
target_link_libraries(rdbkit_core PRIVATE fmt::fmt Threads::Threads PkgConfig::xxhash PkgConfig::lua
  PkgConfig::compressors)
if(isal_FOUND)
  target_link_libraries(rdbkit_core PRIVATE PkgConfig::isal)
  target_compile_definitions(rdbkit_core PRIVATE RDBKIT_HAVE_ISAL)
endif()

# The private headers too, for the rest of this project.
add_library(rdbkit_internal INTERFACE)
target_include_directories(rdbkit_internal INTERFACE .)
target_link_libraries(rdbkit_internal INTERFACE rdbkit::core fmt::fmt)
