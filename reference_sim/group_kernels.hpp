#pragma once

#include <memory>
#include <optional>
#include <span>

#include "reference_sim/group_layout.hpp"

namespace mechcheck::sim {

// The step that a cell is taking.
struct step_span {
    double begin = 0; // [ms]
    double end = 0;   // [ms]

    double dt() const { return end - begin; }
};

// The parts of a step that belong to the host, not to a mechanism, on one back end.
class group_kernels {
public:
    virtual ~group_kernels() = default;

    virtual void set_steps(std::span<const step_span> by_cell) = 0;
    virtual void zero_currents() = 0;
    virtual void add_stimuli() = 0;

    // Voltage, then diffusion. False if a result would not be finite.
    virtual bool solve() = 0;

    virtual void draw_noise(placed_pack&, std::uint64_t step) = 0;
    virtual void reset_concentrations() = 0;
    virtual void arm_detectors() = 0;
    virtual void detect_spikes() = 0;
    virtual std::vector<spike> take_spikes() = 0;
    virtual double read(const placed_probe&) = 0;

    // The first element that is not finite. A back end that cannot look cheaply may miss it.
    virtual std::optional<std::size_t> find_non_finite(std::span<const double>) = 0;
};

std::unique_ptr<group_kernels> make_cpu_kernels(group_layout&, const model&);

// The voltage that a clamp imposes just before `time`.
double clamp_voltage(std::span<const clamp_point>, double time);

} // namespace mechcheck::sim
