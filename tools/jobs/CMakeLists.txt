# rdbkit::full is one archive with all that stands above rdbkit::core: this folder, and those that it builds on.
find_package(nlohmann_json 3.11 REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(simdjson 3 REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
set_property(TARGET PkgConfig::re2 PROPERTY INTERFACE_COMPILE_OPTIONS "")  # They name an older C++.

# The page's style and script are kept as files, and built in as strings.
set(html ${PROJECT_SOURCE_DIR}/formats/html)
file(READ ${html}/page.css page_style)
file(READ ${html}/page.js page_script)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${html}/page.css ${html}/page.js)
configure_file(${html}/page_assets.hpp.in generated/formats/html/page_assets.hpp @ONLY)

# So are the words that masking keeps.
set(mask ${PROJECT_SOURCE_DIR}/lib/reshape/mask)
file(READ ${mask}/known_words.txt known_words)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${mask}/known_words.txt)
configure_file(${mask}/known_words_text.hpp.in generated/lib/reshape/mask/known_words_text.hpp @ONLY)

# The private headers, for the rest of this project.
add_library(rdbkit_internal INTERFACE)
target_include_directories(rdbkit_internal INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib/include)
target_link_libraries(rdbkit_internal INTERFACE fmt::fmt)

add_library(rdbkit_full STATIC)
add_library(rdbkit::full ALIAS rdbkit_full)
set_target_properties(rdbkit_full PROPERTIES OUTPUT_NAME rdbkit-full EXPORT_NAME full)
set(patterns lib/fixtures lib/reshape lib/client formats tools/jobs)
list(TRANSFORM patterns REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0/*.cpp")
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${patterns})
target_sources(rdbkit_full PRIVATE ${sources})
target_include_directories(rdbkit_full PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(rdbkit_full PUBLIC rdbkit::core)
foreach(library rdbkit_internal nlohmann_json::nlohmann_json OpenSSL::SSL PkgConfig::re2 PkgConfig::utf8proc
    simdjson::simdjson SQLite::SQLite3)
  target_link_libraries(rdbkit_full PRIVATE $<BUILD_INTERFACE:${library}>)
endforeach()

# What it links, for the users of the installed library. A new dependency goes in `modules` if it has a .pc
# file, and else in `plain_libraries`, by the name that -l takes. Its Debian package goes in `debian_packages`.
set(modules re2 sqlite3 openssl libutf8proc)
set(plain_libraries)
set(debian_packages libre2-dev libsqlite3-dev libssl-dev libutf8proc-dev)

foreach(library PkgConfig::rdbkit_full_needs ${plain_libraries})
  target_link_libraries(rdbkit_full INTERFACE $<INSTALL_INTERFACE:$<LINK_ONLY:${library}>>)
endforeach()
set_target_properties(rdbkit_full PROPERTIES RDBKIT_PKG_CONFIG_MODULES "${modules}"
  RDBKIT_PLAIN_LIBRARIES "${plain_libraries}" RDBKIT_DEBIAN_PACKAGES "${debian_packages}")
