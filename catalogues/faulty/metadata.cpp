#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {

void plant_metadata_faults() {
    plant("null_table", "metadata.pointers", channel()).type.n_globals = 2;
    plant("null_unit", "metadata.pointers", channel()).parameters[0].unit = nullptr;
    plant("<b>odd|name\x1b[31m\xff</b> $(true)'", "metadata.names warn", channel()).parameters[0].unit = "<script>\"|`";
    plant("empty_field_name", "metadata.names", channel()).states[0].name = "";
    plant("repeated_parameter", "metadata.duplicates", channel()).parameters.push_back(field("gbar", 1));
    plant("unknown_kind", "metadata.kind", channel()).type.kind = 9;
    plant("reversal_without_flag", "metadata.kind", nernst()).ions[0].writes_reversal = 0;
    plant("null_callback", "metadata.callbacks", channel()).cpu.post_event = nullptr;
    plant("default_out_of_range", "metadata.defaults", channel()).parameters[0].low = 1;
    plant("no_default", "metadata.defaults warn", channel()).parameters[0].default_value = unset;
    plant("zero_width", "metadata.geometry", channel()).cpu.partition_width = 0;
    plant("odd_alignment", "metadata.geometry", channel()).cpu.alignment = 24;
    plant("wrong_backend", "metadata.backend", channel()).cpu.backend = c::gpu;
    plant("no_interface", "metadata.backend", channel()).has_cpu = false;
    plant("wrong_random_index", "metadata.random-variables", noisy()).random_variables[0].index = 1;
}

} // namespace mechcheck::faulty
