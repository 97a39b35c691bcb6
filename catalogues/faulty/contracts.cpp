#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {

void plant_all() {
    plant("sound_channel", "sound", channel());
    plant("sound_synapse", "sound", synapse());
    plant("sound_plastic", "sound", plastic());
    plant("sound_pool", "sound", pool());
    plant("sound_sink", "sound", sink());
    plant("sound_nernst", "sound", nernst());
    plant("sound_junction", "sound", junction());
    plant("sound_clamp", "sound", clamp());
    plant("sound_noisy", "sound", noisy());
    plant_metadata_faults();
    plant_runtime_faults();
    plant_array_faults();
    plant_event_faults();
    plant_numerical_faults();
}

} // namespace mechcheck::faulty
