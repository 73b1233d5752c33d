# CPack runs this on the installed tree. For an archive, it makes bin/rdbkit a script, and puts the program in lib/rdbkit
# with all that it loads. A static program could not do that: Debian lacks some of the static libraries, and the C
# library loads its converters at run time.
set(tree ${CPACK_TEMPORARY_DIRECTORY})
if(NOT CPACK_GENERATOR STREQUAL TGZ OR NOT EXISTS ${tree}/bin/rdbkit)
  return()
endif()

# Whoever builds against the library needs the packages of their own system.
file(REMOVE_RECURSE ${tree}/include ${tree}/${CPACK_RDBKIT_LIBDIR})
set(home ${tree}/lib/rdbkit)
file(MAKE_DIRECTORY ${home}/gconv)
file(RENAME ${tree}/bin/rdbkit ${home}/rdbkit)

# Debian keeps the terms of each package in one place.
function(add_licence_of file)
  get_filename_component(name ${file} NAME)
  execute_process(COMMAND dpkg-query --search */${name} OUTPUT_VARIABLE owner ERROR_QUIET)
  string(REGEX MATCH "^[^:]+" package "${owner}")
  if(EXISTS /usr/share/doc/${package}/copyright)
    configure_file(/usr/share/doc/${package}/copyright ${home}/licences/${package} COPYONLY)
  endif()
endfunction()

file(GET_RUNTIME_DEPENDENCIES EXECUTABLES ${home}/rdbkit RESOLVED_DEPENDENCIES_VAR libraries)
foreach(library IN LISTS libraries)
  get_filename_component(name ${library} NAME)
  get_filename_component(folder ${library} DIRECTORY)
  file(REAL_PATH ${library} real_path)
  file(COPY_FILE ${real_path} ${home}/${name})
  add_licence_of(${real_path})
  if(name MATCHES "^ld-")
    set(loader ${name})
  elseif(name MATCHES "^libc\\.so")
    file(COPY_FILE ${folder}/gconv/UTF-16.so ${home}/gconv/UTF-16.so)
  endif()
endforeach()
file(WRITE ${home}/gconv/gconv-modules "module UTF-16// INTERNAL UTF-16 1\n")

# Not the system's whole list, which may have private authorities.
file(GLOB authorities /usr/share/ca-certificates/mozilla/*.crt)
if(NOT authorities)
  message(FATAL_ERROR "The archive needs Mozilla's authorities, from the package ca-certificates")
endif()
execute_process(COMMAND ${CMAKE_COMMAND} -E cat ${authorities} OUTPUT_FILE ${home}/authorities.pem COMMAND_ERROR_IS_FATAL ANY)
list(GET authorities 0 first_authority)
add_licence_of(${first_authority})

configure_file(${CMAKE_CURRENT_LIST_DIR}/rdbkit.in ${tree}/bin/rdbkit @ONLY)
