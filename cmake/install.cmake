# Installs the headers, the library and a CMake package. A wheel holds the same tree in _native.
include(CMakePackageConfigHelpers)

if(SMART_INVEST_PYTHON)
  set(include_dir smart_invest/_native/include)
  set(lib_dir smart_invest/_native/lib)
  set(doc_dir smart_invest/_native/licenses)
else()
  include(GNUInstallDirs)
  set(include_dir ${CMAKE_INSTALL_INCLUDEDIR})
  set(lib_dir ${CMAKE_INSTALL_LIBDIR})
  set(doc_dir ${CMAKE_INSTALL_DOCDIR})
  # So that configuring and installing is enough.
  install(CODE "
    if(NOT EXISTS \"$<TARGET_FILE:smart_invest_core>\")
      execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND \"${CMAKE_COMMAND}\"
        --build \"${CMAKE_BINARY_DIR}\" --config \"$<CONFIG>\" --target smart_invest_core)
    endif()")
endif()
set(package_dir ${lib_dir}/cmake/smart_invest)

install(TARGETS smart_invest_core EXPORT smart_invest
  ARCHIVE DESTINATION ${lib_dir}
  INCLUDES DESTINATION ${include_dir})
install(DIRECTORY cpp/include/smart_invest DESTINATION ${include_dir})
install(FILES LICENSE DESTINATION ${doc_dir})
install(EXPORT smart_invest NAMESPACE smart_invest:: FILE smart_investTargets.cmake
  DESTINATION ${package_dir})

# highsbox may be gone by the time the package is used, so its library comes along. It gets a folder
# of its own, where it cannot replace another HiGHS.
set(bundled_highs "")
if(SMART_INVEST_HIGHSBOX)
  file(GLOB highs_files "${SMART_INVEST_HIGHSBOX}/lib/libhighs.*")
  install(PROGRAMS ${highs_files} DESTINATION ${lib_dir}/smart_invest)
  install(FILES "${SMART_INVEST_HIGHSBOX}/share/doc/HIGHS/LICENSE.txt"
    DESTINATION ${doc_dir} RENAME LICENSE-HiGHS.txt)
  get_filename_component(bundled_highs "${SMART_INVEST_HIGHS_LIBRARY}" NAME)
endif()

configure_package_config_file(cmake/smart_investConfig.cmake.in smart_investConfig.cmake
  INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(smart_investConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES
  ${PROJECT_BINARY_DIR}/smart_investConfig.cmake
  ${PROJECT_BINARY_DIR}/smart_investConfigVersion.cmake
  DESTINATION ${package_dir})

if(SMART_INVEST_PYTHON)
  set_target_properties(_core PROPERTIES INSTALL_RPATH
    "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>/_native/lib/smart_invest")
  install(TARGETS _core DESTINATION smart_invest)
endif()
