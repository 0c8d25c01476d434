add_library(smart_invest_core STATIC
  src/calendar.cpp
  src/exported/archive.cpp
  src/exported/exported.cpp
  src/foresight/span_lp.cpp
  src/highs/band_lp.cpp
  src/highs/highs_model.cpp
  src/highs/highs_solver.cpp
  src/highs/mps.cpp
  src/model/formulation.cpp
  src/model/hourly_model.cpp
  src/model/kinds/demand.cpp
  src/model/kinds/fast.cpp
  src/model/kinds/link.cpp
  src/model/kinds/online.cpp
  src/model/kinds/plant.cpp
  src/model/kinds/slow.cpp
  src/model/kinds/storage.cpp
  src/model/kinds/variable.cpp
  src/model/merit_order.cpp
  src/model/named_series.cpp
  src/model/renewable.cpp
  src/model/reserves.cpp
  src/model/series.cpp
  src/model/settlement.cpp
  src/model/stack.cpp
  src/model/system.cpp
  src/model/validation.cpp
  src/model/waste.cpp
  src/ring/explicit_simplex.cpp
  src/ring/factored_inverse.cpp
  src/ring/nearby_simplex.cpp
  src/ring/sparse_lu.cpp
  src/ring/sparse_simplex.cpp
  src/run/derivatives.cpp
  src/run/dispatcher.cpp
  src/run/figures.cpp
  src/run/greedy.cpp
  src/run/ledger.cpp
  src/run/month.cpp
  src/run/neighbours.cpp
  src/run/simulation.cpp
  src/run/span_run.cpp
  src/run/stepper.cpp)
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
# Most of a build goes on parsing headers, so files are compiled in groups.
set_target_properties(smart_invest_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 10)
set_source_files_properties(src/highs/highs_model.cpp
  src/ring/explicit_simplex.cpp src/ring/nearby_simplex.cpp src/ring/sparse_simplex.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(SMART_INVEST_PYTHON)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS
    bindings/foresight.cpp
    bindings/module.cpp
    bindings/series.cpp
    bindings/simulation.cpp
    bindings/stepper.cpp
    bindings/system.cpp
    bindings/technology.cpp
    bindings/totals.cpp)
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(_core PRIVATE src)
  target_link_libraries(_core PRIVATE smart_invest::core)
  target_compile_definitions(_core PRIVATE SMART_INVEST_VERSION="${PROJECT_VERSION}")
  smart_invest_compile_options(_core)
endif()

if(SMART_INVEST_TESTS)
  add_subdirectory(tests)
endif()
