add_library(smart_invest_core STATIC
  src/calendar.cpp
  src/formulation.cpp
  src/greedy.cpp
  src/highs/band_lp.cpp
  src/highs/highs_model.cpp
  src/highs/highs_solver.cpp
  src/highs/mps.cpp
  src/ledger.cpp
  src/lp_run.cpp
  src/merit_order.cpp
  src/ring/ring_simplex.cpp
  src/series.cpp
  src/settlement.cpp
  src/simulation.cpp
  src/stack.cpp
  src/stepper.cpp
  src/system.cpp
  src/validation.cpp)
add_library(smart_invest::core ALIAS smart_invest_core)
set_target_properties(smart_invest_core PROPERTIES EXPORT_NAME core POSITION_INDEPENDENT_CODE ON)
target_compile_features(smart_invest_core PUBLIC cxx_std_20)
target_include_directories(smart_invest_core
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(smart_invest_core PRIVATE ${SMART_INVEST_HIGHS} Threads::Threads)
target_compile_options(smart_invest_core PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
smart_invest_compile_options(smart_invest_core)
set_source_files_properties(src/highs/highs_model.cpp
  PROPERTIES COMPILE_DEFINITIONS "${SMART_INVEST_HIGHS_ABI}")

if(SMART_INVEST_PYTHON)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS
    bindings/module.cpp
    bindings/series.cpp
    bindings/simulation.cpp
    bindings/stepper.cpp
    bindings/system.cpp
    bindings/technology.cpp)
  target_link_libraries(_core PRIVATE smart_invest::core)
  target_compile_definitions(_core PRIVATE SMART_INVEST_VERSION="${PROJECT_VERSION}")
  smart_invest_compile_options(_core)
endif()

if(SMART_INVEST_TESTS)
  add_subdirectory(tests)
endif()
