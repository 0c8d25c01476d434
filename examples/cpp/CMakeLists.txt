# cmake -S examples/cpp -B build/example -Dsmart_invest_DIR="$(smart-invest --cmake-dir)"
# cmake --build build/example && build/example/island
cmake_minimum_required(VERSION 3.21)
project(examples LANGUAGES CXX)

set(SMART_INVEST_SOURCE "" CACHE PATH "A checkout to build, in place of an installed package")
if(SMART_INVEST_SOURCE)
  add_subdirectory("${SMART_INVEST_SOURCE}" smart_invest)
else()
  find_package(smart_invest 0.3 REQUIRED)
endif()

foreach(example island run_exported)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE smart_invest::core)
endforeach()
