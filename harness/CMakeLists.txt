add_library(mechcheck_harness STATIC)
add_rooms(mechcheck_harness WITHOUT main.cpp)
optimise_only(mechcheck_harness -Og)
target_compile_definitions(mechcheck_harness PRIVATE MECHCHECK_VERSION="${PROJECT_VERSION}")
target_link_libraries(mechcheck_harness PUBLIC mechcheck_reports mechcheck_reference PRIVATE Boost::program_options)

embed_files(mechcheck_harness loading/embedded_files.hpp.in loading/python_worker.py
  ../abi/gpu/emulation/hooks.hpp ../abi/gpu/emulation/cuda.hpp ../abi/gpu/emulation/arbor_gpu.hpp)
embed_files(mechcheck_harness loading/cells/cell_scripts.hpp.in
  loading/cells/acc_syntax.py loading/cells/acc_scales.py loading/cells/acc_decor.py loading/cells/read_cell.py)
embed_files(mechcheck_harness loading/neuron/neuron_script.hpp.in loading/neuron/neuron_runner.py)

add_executable(mechcheck main.cpp)
optimise_only(mechcheck -Og)
target_link_libraries(mechcheck PRIVATE mechcheck_harness)
