find_package(nlohmann_json 3.11 REQUIRED)
find_package(simdjson 3 REQUIRED)
find_package(SQLite3 REQUIRED)

# The page's style and script are kept as files, and built in as strings.
file(READ html/page.css page_style)
file(READ html/page.js page_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS html/page.css html/page.js)
configure_file(html/page_assets.hpp.in generated/html/page_assets.hpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_formats STATIC ${sources})
add_library(rdbkit::formats ALIAS rdbkit_formats)
target_include_directories(rdbkit_formats PUBLIC . PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
unite_by_folder(rdbkit_formats)
use_precompiled_headers(rdbkit_formats)
target_link_libraries(rdbkit_formats PUBLIC rdbkit::reshape PRIVATE nlohmann_json::nlohmann_json simdjson::simdjson SQLite::SQLite3)
