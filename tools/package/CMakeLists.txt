# What `cmake --install` and `cpack` give.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rdbkit)
install(TARGETS rdbkit_core EXPORT rdbkit-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/lib/include/rdbkit TYPE INCLUDE)
install(EXPORT rdbkit-targets NAMESPACE rdbkit:: DESTINATION ${config_folder})

# The library is static, so its users link what it links.
get_target_property(modules rdbkit_core RDBKIT_PKG_CONFIG_MODULES)
list(JOIN modules " " modules)
# The .pc file finds the other files from its own place, so that the tree can be moved.
file(RELATIVE_PATH up_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(rdbkit.pc.in rdbkit.pc @ONLY)
configure_file(rdbkit-config.cmake.in rdbkit-config.cmake @ONLY)
write_basic_package_version_file(rdbkit-config-version.cmake COMPATIBILITY AnyNewerVersion)
set(made ${CMAKE_CURRENT_BINARY_DIR})
install(FILES ${made}/rdbkit-config.cmake ${made}/rdbkit-config-version.cmake DESTINATION ${config_folder})
install(FILES ${made}/rdbkit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

if(RDBKIT_BUILD_PROGRAM)
  add_custom_command(OUTPUT rdbkit.1 DEPENDS rdbkit manual.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:rdbkit> -DOUTPUT=rdbkit.1 -P ${CMAKE_CURRENT_SOURCE_DIR}/manual.cmake)
  add_custom_target(manual ALL DEPENDS rdbkit.1)
  install(TARGETS rdbkit)
  install(PROGRAMS ../rdbkit-fleet TYPE BIN)
  install(FILES ${made}/rdbkit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME rdbkit)
  install(FILES ${PROJECT_SOURCE_DIR}/formats/json/rdbkit.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/rdbkit)
  install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
endif()

set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Inspect, check, convert, compare and repair Redis and Valkey snapshots")
set(CPACK_PACKAGE_DESCRIPTION "A program and a C++ library for RDB files. They need no server.")
set(CPACK_PACKAGE_CONTACT "The rdbkit project" CACHE STRING "The package's maintainer")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The program runs without these. The first are for building against the library, and the others for rdbkit-fleet.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "pkg-config, libfmt-dev, libxxhash-dev, liblua5.1-0-dev, libzstd-dev, zlib1g-dev, liblz4-dev, libisal-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-distributed, python3-cryptography")
include(CPack)
