find_package(nlohmann_json 3.11 REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_formats STATIC ${sources})
add_library(rdbkit::formats ALIAS rdbkit_formats)
target_include_directories(rdbkit_formats PUBLIC .)
target_precompile_headers(rdbkit_formats PRIVATE ${precompiled_headers})
target_link_libraries(rdbkit_formats PUBLIC rdbkit_internal PRIVATE nlohmann_json::nlohmann_json)
