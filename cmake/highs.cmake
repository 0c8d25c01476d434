# Finds HiGHS. Sets
#   SMART_INVEST_HIGHS          the target to link,
#   SMART_INVEST_HIGHS_ABI      any definition needed to link with it,
#   SMART_INVEST_HIGHSBOX       the folder of the PyPI package's copy, if that is the one used.
#
# A HiGHS with a CMake package comes first, except in a wheel, which must carry its own. The copy in
# the PyPI package highsbox is taken by hand: its package names a wrong folder, and asks for BLAS.
include(CheckCXXSourceCompiles)
include(CMakePushCheckState)
find_package(Threads REQUIRED)

function(smart_invest_is_highsbox result folder)
  get_filename_component(name "${folder}" NAME)
  string(COMPARE EQUAL "${name}" highs_dist same)
  set(${result} ${same} PARENT_SCOPE)
endfunction()

function(smart_invest_find_highsbox)
  find_package(Python QUIET COMPONENTS Interpreter)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import highsbox; print(highsbox.highs_dist_dir())"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(SMART_INVEST_HIGHSBOX "${folder}" PARENT_SCOPE)
endfunction()

set(SMART_INVEST_HIGHSBOX "")
if(NOT TARGET highs::highs AND NOT SMART_INVEST_PYTHON)
  find_path(SMART_INVEST_HIGHS_PREFIX include/highs/Highs.h
    HINTS ${highs_ROOT} ${HIGHS_ROOT} ENV highs_ROOT ENV HIGHS_ROOT "${highs_DIR}/../../.."
          ${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH
    NO_DEFAULT_PATH NO_CACHE)
  get_filename_component(SMART_INVEST_HIGHS_PREFIX "${SMART_INVEST_HIGHS_PREFIX}" ABSOLUTE)
  smart_invest_is_highsbox(given_highsbox "${SMART_INVEST_HIGHS_PREFIX}")
  if(given_highsbox)
    set(SMART_INVEST_HIGHSBOX "${SMART_INVEST_HIGHS_PREFIX}")
  else()
    find_package(highs CONFIG QUIET)
  endif()
endif()

if(TARGET highs::highs)
  set(SMART_INVEST_HIGHS highs::highs)
else()
  if(NOT SMART_INVEST_HIGHSBOX)
    smart_invest_find_highsbox()
  endif()
  if(NOT SMART_INVEST_HIGHSBOX)
    message(FATAL_ERROR "HiGHS was not found. Add its installation to CMAKE_PREFIX_PATH, "
                        "or run: pip install highsbox")
  endif()
  find_library(SMART_INVEST_HIGHS_LIBRARY highs
    PATHS "${SMART_INVEST_HIGHSBOX}/lib" NO_DEFAULT_PATH NO_CACHE REQUIRED)
  set(SMART_INVEST_HIGHS smart_invest::highs)
  add_library(smart_invest::highs SHARED IMPORTED GLOBAL)
  set_target_properties(smart_invest::highs PROPERTIES
    IMPORTED_LOCATION "${SMART_INVEST_HIGHS_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SMART_INVEST_HIGHSBOX}/include/highs")
endif()

# HiGHS may have been built with libstdc++'s old std::string, as highsbox's is. One that is being
# built in this same project has our ABI, and cannot be linked yet.
set(SMART_INVEST_HIGHS_ABI "")
get_target_property(highs_is_imported ${SMART_INVEST_HIGHS} IMPORTED)
if(highs_is_imported)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES ${SMART_INVEST_HIGHS} Threads::Threads)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_source_compiles("
    #include <Highs.h>
    int main() { return static_cast<int>(Highs().setOptionValue(\"output_flag\", false)); }"
    SMART_INVEST_HIGHS_HAS_OUR_ABI)
  cmake_pop_check_state()
  if(NOT SMART_INVEST_HIGHS_HAS_OUR_ABI)
    set(SMART_INVEST_HIGHS_ABI _GLIBCXX_USE_CXX11_ABI=0)
  endif()
endif()
