add_executable(smart_invest_tests
  main.cpp
  test_data.cpp
  test_exported.cpp
  test_real_plant.cpp
  test_reserves.cpp
  test_ring.cpp
  test_simulation.cpp
  test_sparse_lu.cpp
  test_stepper.cpp
  test_zones.cpp)
set_target_properties(smart_invest_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 3)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(smart_invest_tests PRIVATE ../src)
target_link_libraries(smart_invest_tests PRIVATE smart_invest::core Threads::Threads)
smart_invest_compile_options(smart_invest_tests)
add_test(NAME core COMMAND smart_invest_tests)
