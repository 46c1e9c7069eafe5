cmake_minimum_required(VERSION 3.16)
project(radio_link CXX)

add_executable(radio_link radio_link.cpp)
target_compile_features(radio_link PRIVATE cxx_std_17)

# The whole library opens any raster that GDAL does. The engine alone needs no GDAL.
find_package(terrasight QUIET)
if(terrasight_FOUND)
  target_link_libraries(radio_link PRIVATE terrasight::terrasight)
else()
  find_package(terrasight-engine REQUIRED)
  target_link_libraries(radio_link PRIVATE terrasight::engine)
endif()
