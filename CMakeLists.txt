cmake_minimum_required(VERSION 3.21)

# pyproject.toml states the version for every build.
file(STRINGS "${CMAKE_CURRENT_SOURCE_DIR}/pyproject.toml" version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(smart_invest VERSION ${version} LANGUAGES CXX)

option(SMART_INVEST_PYTHON "Build the Python extension, and install as a wheel is laid out" OFF)
option(SMART_INVEST_INSTALL "Install the library and its CMake package" ${PROJECT_IS_TOP_LEVEL})
option(SMART_INVEST_TESTS "Build the core's tests" OFF)
option(SMART_INVEST_WERROR "Treat warnings as errors" OFF)
option(SMART_INVEST_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(SMART_INVEST_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
endif()
include(cmake/highs.cmake)

function(smart_invest_compile_options target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)
  # Without contraction, machines with and without fused multiply-add give the same bits.
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-psabi -ffp-contract=off
    $<$<BOOL:${SMART_INVEST_WERROR}>:-Werror>)
  if(SMART_INVEST_SANITIZE)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS SMART_INVEST_SANITIZE)
    target_compile_options(${target} PRIVATE
      -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

if(SMART_INVEST_TESTS)
  enable_testing()
endif()
add_subdirectory(cpp)
if(SMART_INVEST_INSTALL)
  include(cmake/install.cmake)
endif()
