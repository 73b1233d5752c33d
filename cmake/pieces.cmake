# Compiles many sources as one file. Most of the time for a small source goes into its headers and the templates that it
# shares with its neighbours, and most of the rest into optimising code that runs once. docs/testing.md has the rules.

set(hot_list ${CMAKE_CURRENT_LIST_DIR}/hot_sources.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${hot_list})
file(STRINGS ${hot_list} hot_patterns REGEX "^[^#]")
set(hot_sources)
foreach(pattern IN LISTS hot_patterns)
  file(GLOB matches ${PROJECT_SOURCE_DIR}/${pattern})
  if(NOT matches)
    message(FATAL_ERROR "${hot_list} has ${pattern}, which matches no file")
  endif()
  list(APPEND hot_sources ${matches})
endforeach()

set(hot_options -O2)
set(plain_options -O1)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # It limits inlining by the size of the whole unit, and a piece reaches the default limit.
  list(APPEND hot_options --param=inline-unit-growth=200)
  # These passes take a tenth of the time, and earn nothing in the benchmark.
  list(APPEND hot_options -fno-crossjumping -fno-tree-tail-merge -fno-ipa-icf -fno-ipa-modref -fno-gcse
    -fno-rerun-cse-after-loop -fno-schedule-insns2)
  # Without these passes, -O1 takes hardly longer than no optimisation. It then cannot tell that an optional is set.
  list(APPEND plain_options --param=max-inline-insns-single=50 -fno-inline-functions-called-once -fno-ipa-modref
    -fno-tree-pta -fno-tree-dominator-opts -fno-thread-jumps -fno-tree-loop-optimize -fno-dse -Wno-maybe-uninitialized)
  # Not to collect its garbage saves it a tenth of the time. A piece then takes up to 2 GB, and else 1.4.
  cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
  if(megabytes GREATER 15000)
    add_compile_options($<$<CONFIG:Release>:--param=ggc-min-heapsize=2000000>)
  endif()
endif()

# add_in_pieces(TARGET SOURCE... [COLD])
# Adds the sources in two pieces, those of hot_sources.txt and the rest. COLD says that the time of the rest never counts.
function(add_in_pieces target)
  cmake_parse_arguments(PARSE_ARGV 1 given COLD "" "")
  if(given_COLD)
    set(plain_options -Og)
  endif()
  foreach(source IN LISTS given_UNPARSED_ARGUMENTS)
    cmake_path(ABSOLUTE_PATH source)
    if(source IN_LIST hot_sources)
      list(APPEND hot_members ${source})
    else()
      list(APPEND plain_members ${source})
    endif()
  endforeach()

  foreach(kind hot plain)
    set(files ${${kind}_members})
    if(files AND RDBKIT_BY_FOLDER)
      list(TRANSFORM files REPLACE ".+" "#include \"\\0\"  // NOLINT(bugprone-suspicious-include)\n")
      string(JOIN "" includes ${files})
      set(files ${CMAKE_CURRENT_BINARY_DIR}/${target}_${kind}.cpp)
      file(CONFIGURE OUTPUT ${files} CONTENT "@includes@" @ONLY)
    endif()
    target_sources(${target} PRIVATE ${files})
    set_property(SOURCE ${files} PROPERTY COMPILE_OPTIONS "$<$<CONFIG:Release>:${${kind}_options}>")
  endforeach()
endfunction()
