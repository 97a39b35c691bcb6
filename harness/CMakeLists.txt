add_library(mechcheck_harness STATIC)
add_rooms(mechcheck_harness WITHOUT main.cpp)
target_compile_definitions(mechcheck_harness PRIVATE MECHCHECK_VERSION="${PROJECT_VERSION}")
target_link_libraries(mechcheck_harness PUBLIC mechcheck_reports mechcheck_reference PRIVATE Boost::program_options)

embed_files(mechcheck_harness loading/emulation_headers.hpp.in
  ../abi/gpu/emulation/hooks.hpp ../abi/gpu/emulation/cuda.hpp ../abi/gpu/emulation/arbor_gpu.hpp)
embed_files(mechcheck_harness python/python_scripts.hpp.in
  python/find_package.py python/describe_python.py python/python_worker.py)
embed_files(mechcheck_harness cells/cell_scripts.hpp.in
  cells/acc_syntax.py cells/acc_scales.py cells/acc_decor.py cells/read_cell.py)
embed_files(mechcheck_harness neuron/neuron_script.hpp.in neuron/neuron_runner.py)

add_executable(mechcheck main.cpp)
target_link_libraries(mechcheck PRIVATE mechcheck_harness)
