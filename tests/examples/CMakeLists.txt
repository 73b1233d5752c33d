cmake_minimum_required(VERSION 3.21)
project(example CXX)

find_package(rdbkit 0.3 REQUIRED COMPONENTS full)

add_executable(print_hashes print_hashes.cpp)
target_link_libraries(print_hashes PRIVATE rdbkit::core)

add_executable(check_fixture check_fixture.cpp)
target_link_libraries(check_fixture PRIVATE rdbkit::full)
