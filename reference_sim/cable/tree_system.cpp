#include "reference_sim/cable/tree_system.hpp"

namespace mechcheck::sim {
namespace {

tree_system coupled_rows(const discretisation& grid, double conductivity) {
    tree_system rows(grid.size());
    for (int cv = grid.size(); cv-- > 0;) {
        auto& row = rows[cv];
        row.parent = grid.cvs()[cv].parent;
        if (row.parent < 0) continue;
        auto& parent = rows[row.parent];
        row.coupling = conductivity * grid.cvs()[cv].coupling;
        row.total_coupling += row.coupling;
        parent.total_coupling += row.coupling;
        row.is_last_child = parent.children++ == 0;
    }
    return rows;
}

} // namespace

tree_system cable_system(const discretisation& grid, double capacitance_F_per_m2, double resistivity_ohm_cm) {
    auto rows = coupled_rows(grid, 100 / resistivity_ohm_cm); // [µS/µm]
    for (int cv = 0; cv < grid.size(); ++cv) {
        rows[cv].area = 1e-3 * grid.cvs()[cv].area;
        rows[cv].capacity = capacitance_F_per_m2 * rows[cv].area;
    }
    return rows;
}

tree_system diffusion_system(const discretisation& grid, double diffusivity_m2_per_s) {
    auto rows = coupled_rows(grid, 1e9 * diffusivity_m2_per_s); // [µm²/ms]
    for (int cv = 0; cv < grid.size(); ++cv) rows[cv].capacity = grid.cvs()[cv].volume();
    return rows;
}

} // namespace mechcheck::sim
