# rdbkit::full is one archive with all that stands above rdbkit::core.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(rdbkit_full STATIC ${sources})
add_library(rdbkit::full ALIAS rdbkit_full)
set_target_properties(rdbkit_full PROPERTIES OUTPUT_NAME rdbkit-full EXPORT_NAME full)
unite_by_folder(rdbkit_full)
use_precompiled_headers(rdbkit_full)
target_compile_options(rdbkit_full PRIVATE $<$<CONFIG:Release>:-O1>)  # No loop over the data is in this folder.
foreach(part reshape formats convert live)
  target_sources(rdbkit_full PRIVATE $<TARGET_OBJECTS:rdbkit_${part}>)
endforeach()
target_link_libraries(rdbkit_full PUBLIC rdbkit::core PRIVATE $<BUILD_INTERFACE:rdbkit::live>)

# What those parts link, for the users of the installed library. A new dependency goes in `modules` if it has a .pc
# file, and else in `plain_libraries`, by the name that -l takes. Its Debian package goes in `debian_packages`.
set(modules re2 simdjson sqlite3 openssl)
set(plain_libraries)
set(debian_packages libre2-dev libsimdjson-dev libsqlite3-dev libssl-dev)

foreach(library PkgConfig::rdbkit_full_needs ${plain_libraries})
  target_link_libraries(rdbkit_full INTERFACE $<INSTALL_INTERFACE:$<LINK_ONLY:${library}>>)
endforeach()
set_target_properties(rdbkit_full PROPERTIES RDBKIT_PKG_CONFIG_MODULES "${modules}"
  RDBKIT_PLAIN_LIBRARIES "${plain_libraries}" RDBKIT_DEBIAN_PACKAGES "${debian_packages}")
