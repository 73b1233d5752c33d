find_package(doctest REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(lzf REQUIRED IMPORTED_TARGET liblzf)
# The system's Python comes first, since it is the one that has Debian's python3-jsonschema.
find_program(RDBKIT_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS fuzz/*targets.cpp)
add_library(fuzz_targets OBJECT ${sources} fuzz/checks.cpp fuzz/libfuzzer_main.cpp)
target_link_libraries(fuzz_targets PUBLIC rdbkit::full rdbkit_internal nlohmann_json::nlohmann_json PkgConfig::lzf)
if(RDBKIT_SANITIZE MATCHES fuzzer)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit_tests main.cpp support/helpers.cpp ${sources})
target_compile_definitions(unit_tests PRIVATE
  RDBKIT_TESTDATA="${PROJECT_SOURCE_DIR}/testdata" DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_link_libraries(unit_tests PRIVATE rdbkit::full fuzz_targets doctest::doctest nlohmann_json::nlohmann_json PkgConfig::lzf)
foreach(source IN LISTS sources)
  file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  add_test(NAME ${name} COMMAND unit_tests --source-file=*/${name})
endforeach()

foreach(example check_fixture list_keys print_hashes rank_player structures write_list)
  add_executable(${example} examples/${example}.cpp)
  target_link_libraries(${example} PRIVATE rdbkit::core)
endforeach()
target_link_libraries(check_fixture PRIVATE rdbkit::full)
add_test(NAME examples COMMAND sh -c
  "$<TARGET_FILE:write_list> example.rdb && $<TARGET_FILE:rank_player> example.rdb && $<TARGET_FILE:list_keys> example.rdb")
set_tests_properties(examples PROPERTIES PASS_REGULAR_EXPRESSION "^listpack 1\n0 list queue\n0 zset scores\n$")
add_test(NAME examples/structures COMMAND structures)
set_tests_properties(examples/structures PROPERTIES PASS_REGULAR_EXPRESSION "^17 bytes, width 4, 2 nodes, rank 1\n$")

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
option(RDBKIT_ALL_TESTS "Add the tests that need Chromium, Dask, other languages and Debian's packaging tools" OFF)
if(NOT RDBKIT_ALL_TESTS)
  list(FILTER scripts EXCLUDE REGEX "^(browser|fleet|libraries|package)/")
endif()
# These halve the time of a short run. The unit tests still look for leaks, which matter only in the library.
set(quick_sanitizer ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16)
foreach(script IN LISTS scripts)
  add_test(NAME ${script} COMMAND ${RDBKIT_PYTHON} -B -m unittest ${script} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${script} PROPERTIES
    ENVIRONMENT "RDBKIT=$<TARGET_FILE:rdbkit>;RDBKIT_SANITIZE=${RDBKIT_SANITIZE};${quick_sanitizer}")
endforeach()

# Those whose inputs are long enough for several workers.
set_tests_properties(cli/test_long_values.py cli/test_many_differences.py cli/test_scale.py cli/test_stats_patterns.py
  cli/test_stand_ins.py cli/test_wrapping.py server/test_replay.py server/test_follow.py PROPERTIES LABELS threads)
# The longest start first, so that no core idles at the end.
set_tests_properties(cli/test_scale.py cli/test_write.py server/test_repair.py server/test_write.py PROPERTIES COST 50)

if(NOT RDBKIT_SANITIZE)
  # Only to see that the benchmarks still run and find their answers right. Nothing here depends on a time.
  set(bench ${RDBKIT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/bench)
  add_test(NAME bench/run.py COMMAND ${bench}/run.py small-data-sets --scale 0.005 --runs 1)
  add_test(NAME bench/scale.py COMMAND ${bench}/scale.py tiny-data-sets --scale 0.002)
  add_test(NAME bench/replay.py COMMAND ${bench}/replay.py small-histories --scale 0.005 --runs 1)
  add_test(NAME bench/live.py COMMAND ${bench}/live.py live-data-sets --scale 0.002 --runs 1)
  add_test(NAME bench/hard.py COMMAND ${bench}/hard.py hard-data-sets --scale 0.005 --runs 1)
  add_test(NAME bench/values.py COMMAND ${bench}/values.py app-data-sets --scale 0.005 --runs 1)
  set_tests_properties(bench/run.py bench/scale.py bench/replay.py bench/live.py bench/hard.py bench/values.py
    PROPERTIES ENVIRONMENT "RDBKIT=$<TARGET_FILE:rdbkit>")
  if(RDBKIT_ALL_TESTS)
    add_test(NAME bench/tables.py COMMAND ${bench}/tables.py table-data-sets --scale 0.002 --runs 1)
    set_tests_properties(bench/tables.py PROPERTIES ENVIRONMENT "RDBKIT=$<TARGET_FILE:rdbkit>")
  endif()
endif()
