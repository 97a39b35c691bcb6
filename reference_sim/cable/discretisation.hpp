#pragma once

#include <vector>

#include "reference_sim/cable/morphology.hpp"

namespace mechcheck::sim {

// A fork is a CV of its own, without extent.
struct control_volume {
    int parent = -1;
    int branch = 0;
    double from = 0;
    double to = 0;
    double area = 0;     // [µm²]
    double diameter = 0; // [µm]
    double coupling = 0; // [µm] cross-section over distance, towards the parent's centre

    double centre() const { return (from + to) / 2; }
    double volume() const { return area * diameter / 4; } // [µm³]
};

// A voltage between CV centres: (1 - share) of one and `share` of the other.
struct interpolant {
    int cv = 0;
    int other_cv = 0;
    double share = 0;
};

// Equal CVs on each branch, like Arbor's cv_policy_fixed_per_branch. They are in depth-first order.
class discretisation {
public:
    discretisation(const morphology&, int cvs_per_branch);

    const std::vector<control_volume>& cvs() const { return cvs_; }
    int size() const { return static_cast<int>(cvs_.size()); }

    // The CV with membrane at a location: where synapses and stimuli go.
    int membrane_cv(location) const;

    // The same, but a fork's own CV if the location is one: where detectors go.
    int nearest_cv(location) const;

    interpolant interpolate(location) const;

    // [µm²] of the CV that lie in the region.
    double covered_area(int cv, const region&) const;

private:
    struct branch_cvs {
        int proximal_fork = -1;
        int first = 0;
        int distal_fork = -1;
    };

    void add_branch(int branch, bool forks);

    morphology shape_;
    int cvs_per_branch_;
    std::vector<control_volume> cvs_;
    std::vector<branch_cvs> branches_;
};

} // namespace mechcheck::sim
