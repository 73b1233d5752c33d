pkg_search_module(lua REQUIRED lua5.1 lua-5.1 lua51)
set(modules libisal libxxhash libzstd zlib liblz4 liblzma libarchive simdjson ${lua_MODULE_NAME})
pkg_check_modules(rdbkit_needs REQUIRED IMPORTED_TARGET ${modules})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(fixtures|reshape|client)/")  # They are of rdbkit::full.
add_library(rdbkit_core STATIC ${sources})
add_library(rdbkit::core ALIAS rdbkit_core)
set_target_properties(rdbkit_core PROPERTIES OUTPUT_NAME rdbkit EXPORT_NAME core RDBKIT_PKG_CONFIG_MODULES "${modules}")
target_compile_features(rdbkit_core PUBLIC cxx_std_20)
target_include_directories(rdbkit_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(rdbkit_core PRIVATE fmt::fmt Threads::Threads PkgConfig::rdbkit_needs)
