#include "reference_sim/cable/discretisation.hpp"

#include <algorithm>
#include <numbers>

namespace mechcheck::sim {

discretisation::discretisation(const morphology& shape, int cvs_per_branch):
    shape_(shape), cvs_per_branch_(cvs_per_branch), branches_(shape.branch_count()) {
    std::vector<std::vector<int>> children(shape.branch_count());
    std::vector<int> pending;
    for (int b = shape.branch_count(); b-- > 0;)
        (shape.parent(b) < 0 ? pending : children[shape.parent(b)]).push_back(b);

    const int root_fork = pending.size() > 1 ? 0 : -1;
    if (root_fork == 0) cvs_.emplace_back();
    while (!pending.empty()) {
        const int b = pending.back();
        pending.pop_back();
        branches_[b].proximal_fork = shape.parent(b) < 0 ? root_fork : branches_[shape.parent(b)].distal_fork;
        add_branch(b, !children[b].empty());
        pending.insert(pending.end(), children[b].begin(), children[b].end());
    }
}

void discretisation::add_branch(int branch, bool forks) {
    auto& own = branches_[branch];
    own.first = size();
    int parent = own.proximal_fork;
    double parent_centre = 0;
    const auto add = [&](double from, double to) {
        control_volume cv{parent, branch, from, to, shape_.area(branch, from, to)};
        if (to > from) cv.diameter = cv.area / (std::numbers::pi * (to - from) * shape_.length(branch));
        if (parent >= 0) cv.coupling = 1 / shape_.resistance_factor(branch, parent_centre, cv.centre());
        parent = size();
        parent_centre = cv.centre();
        cvs_.push_back(cv);
    };
    const double step = 1.0 / cvs_per_branch_;
    for (int k = 0; k < cvs_per_branch_; ++k) add(k * step, k + 1 < cvs_per_branch_ ? (k + 1) * step : 1);
    if (forks) {
        own.distal_fork = size();
        add(1, 1);
    }
}

int discretisation::membrane_cv(location at) const {
    const auto first = cvs_.begin() + branches_[at.branch].first;
    const auto after = std::ranges::upper_bound(first, first + cvs_per_branch_, at.position, {}, &control_volume::from);
    return static_cast<int>(after - cvs_.begin()) - 1;
}

int discretisation::nearest_cv(location at) const {
    const auto& own = branches_[at.branch];
    const int fork = at.position == 0 ? own.proximal_fork : at.position == 1 ? own.distal_fork : -1;
    return fork >= 0 ? fork : membrane_cv(at);
}

// Like Arbor, this weighs by axial resistance, and extrapolates beyond the last centre of a sealed end.
interpolant discretisation::interpolate(location at) const {
    const auto& own = branches_[at.branch];
    const int cv = membrane_cv(at);
    const int before = cvs_[cv].parent;
    const int after = cv + 1 < own.first + cvs_per_branch_ ? cv + 1 : own.distal_fork;
    const int other = after < 0 || (before >= 0 && at.position < cvs_[cv].centre()) ? before : after;
    if (other < 0) return {cv, cv, 0};
    const double other_centre = other == own.proximal_fork ? 0 : cvs_[other].centre();
    const auto resistance_to = [&](double x) { return shape_.resistance_factor(at.branch, cvs_[cv].centre(), x); };
    return {cv, other, resistance_to(at.position) / resistance_to(other_centre)};
}

double discretisation::covered_area(int cv, const region& where) const {
    const auto& volume = cvs_[cv];
    if (where.branch && *where.branch != volume.branch) return 0;
    return shape_.area(volume.branch, std::max(volume.from, where.from), std::min(volume.to, where.to), where.tag);
}

} // namespace mechcheck::sim
