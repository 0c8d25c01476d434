# cmake -S examples/cpp -B build/example -Dsmart_invest_DIR="$(smart-invest --cmake-dir)"
# cmake --build build/example && build/example/island
cmake_minimum_required(VERSION 3.21)
project(island LANGUAGES CXX)

set(SMART_INVEST_SOURCE "" CACHE PATH "A checkout to build, in place of an installed package")
if(SMART_INVEST_SOURCE)
  add_subdirectory("${SMART_INVEST_SOURCE}" smart_invest)
else()
  find_package(smart_invest 0.1 REQUIRED)
endif()

add_executable(island island.cpp)
target_link_libraries(island PRIVATE smart_invest::core)
