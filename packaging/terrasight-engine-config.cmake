# Defines terrasight::engine (shared) and terrasight::engine-static. Neither needs GDAL.
get_filename_component(_terrasight_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET terrasight::engine)
  add_library(terrasight::engine SHARED IMPORTED)
  set_target_properties(terrasight::engine PROPERTIES
    IMPORTED_LOCATION "${_terrasight_prefix}/lib/terrasight-engine/@SONAME@"
    IMPORTED_SONAME "@SONAME@"
    INTERFACE_INCLUDE_DIRECTORIES "${_terrasight_prefix}/include")

  add_library(terrasight::engine-static STATIC IMPORTED)
  set_target_properties(terrasight::engine-static PROPERTIES
    IMPORTED_LOCATION "${_terrasight_prefix}/lib/terrasight-engine/libterrasight.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_terrasight_prefix}/include"
    INTERFACE_LINK_LIBRARIES "pthread;dl;m")
endif()
unset(_terrasight_prefix)
