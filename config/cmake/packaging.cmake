# Install rules, the CMake and pkg-config packages, and the .deb.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/squaresort)

if(SQUARESORT_SHARED)
  # It finds its own libraries.
  set(core_finds "")
  set(core_flags " -Wl,-rpath,\${libdir}")
endif()
# Where the archive has a C++ runtime, below lib, which is newer than a host's compiler may bring.
if(SQUARESORT_RUNTIME_DIR)
  set(runtime "\${libdir}/${SQUARESORT_RUNTIME_DIR}")
  string(APPEND core_flags " -L${runtime} -l:libstdc++.so.6 -l:libgcc_s.so.1 -Wl,-rpath,${runtime}")
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
install(TARGETS squaresort_core EXPORT squaresort-targets)
install(DIRECTORY lib/include/ TYPE INCLUDE)
install(EXPORT squaresort-targets NAMESPACE squaresort:: DESTINATION ${package_dir})
write_basic_package_version_file(squaresort-config-version.cmake COMPATIBILITY AnyNewerVersion)
configure_file(config/cmake/squaresort-config.cmake.in squaresort-config.cmake @ONLY)
install(FILES config/cmake/import.cmake ${PROJECT_BINARY_DIR}/squaresort-config.cmake
              ${PROJECT_BINARY_DIR}/squaresort-config-version.cmake
        DESTINATION ${package_dir})

# The .pc file finds the prefix from its own place, so that `cmake --install --prefix` works.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(name squaresort.pc squaresort-core.pc)
  configure_file(config/cmake/${name}.in ${name} @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name} DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME manual)
install(FILES README.md CHANGELOG.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN "*.1" EXCLUDE)
install(DIRECTORY config/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/config) # As the docs link to it.
install(FILES docs/squaresort.1 docs/sqsort.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
foreach(program squaresort sqsort)
  install(FILES config/squaresort.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The squaresort maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libstxxl-dev, libhwy-dev, libboost-program-options-dev, libfmt-dev, libxxhash-dev, liblz4-dev, libdeflate-dev, libisal-dev, libzstd-dev, liblzma-dev, libbz2-dev, libutf8proc-dev, libmd-dev, libacl1-dev, zlib1g-dev")
include(CPack)
