# Defines terrasight::terrasight (shared) and terrasight::static.
get_filename_component(_terrasight_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)

if(NOT TARGET terrasight::terrasight)
  add_library(terrasight::terrasight SHARED IMPORTED)
  set_target_properties(terrasight::terrasight PROPERTIES
    IMPORTED_LOCATION "${_terrasight_prefix}/lib/@SONAME@"
    IMPORTED_SONAME "@SONAME@"
    INTERFACE_INCLUDE_DIRECTORIES "${_terrasight_prefix}/include")

  add_library(terrasight::static STATIC IMPORTED)
  set_target_properties(terrasight::static PROPERTIES
    IMPORTED_LOCATION "${_terrasight_prefix}/lib/libterrasight.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_terrasight_prefix}/include"
    INTERFACE_LINK_LIBRARIES "gdal;pthread;dl;m")
endif()
unset(_terrasight_prefix)
