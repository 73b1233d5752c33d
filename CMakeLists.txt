cmake_minimum_required(VERSION 3.21)
project(rdbkit VERSION 0.1.0 LANGUAGES CXX)

option(RDBKIT_BUILD_PROGRAM "Build the rdbkit program" ${PROJECT_IS_TOP_LEVEL})
option(RDBKIT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RDBKIT_INSTALL "Add the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})
option(RDBKIT_WERROR "Treat warnings as errors" OFF)
set(RDBKIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# Designated initialisers leave members out on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # GCC 12 wrongly gives it for `"text" + std::string`.
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # It would copy two words that were just stored apart, such as a digest, as one. That stalls the CPU.
  add_compile_options(-fno-tree-slp-vectorize)
endif()
if(RDBKIT_WERROR)
  add_compile_options(-Werror)
endif()
if(RDBKIT_SANITIZE)
  add_compile_options(-fsanitize=${RDBKIT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${RDBKIT_SANITIZE})
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND RDBKIT_SANITIZE MATCHES address)
    add_link_options(-no-pie -static-libasan -static-libubsan)  # The tests start the program thousands of times.
  endif()
endif()

# With CMAKE_UNITY_BUILD, each folder of a target is compiled as one file. Most of the time for a small file goes into
# the standard headers, so the sanitizer build and clang-tidy are several times as fast that way.
function(unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)

add_subdirectory(lib)
if(RDBKIT_BUILD_PROGRAM)
  add_subdirectory(formats)
  add_subdirectory(tools)
  if(RDBKIT_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
if(RDBKIT_INSTALL)
  add_subdirectory(package)
endif()
