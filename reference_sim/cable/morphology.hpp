#pragma once

#include <optional>
#include <vector>

namespace mechcheck::sim {

// A truncated cone. Segments form a tree in which parents come first; a root has parent -1.
struct segment {
    int parent = -1;
    double length = 0;          // [µm]
    double proximal_radius = 0; // [µm]
    double distal_radius = 0;   // [µm]
    int tag = 0;
};

struct location {
    int branch = 0;
    double position = 0; // along the branch, 0 to 1
};

struct region {
    std::optional<int> branch; // all of them if unset
    double from = 0;
    double to = 1;
    std::optional<int> tag;
};

// The unbranched runs of a segment tree, numbered as Arbor numbers them.
class morphology {
public:
    morphology() = default;
    explicit morphology(const std::vector<segment>&);
    static morphology cylinder(double length_um, double radius_um);

    int branch_count() const { return static_cast<int>(branches_.size()); }
    int parent(int branch) const { return branches_[branch].parent; }
    double length(int branch) const { return branches_[branch].length; } // [µm]

    // Lateral area [µm²] between two positions, counting only segments with the tag if there is one.
    double area(int branch, double from, double to, std::optional<int> tag = {}) const;

    // The integral of dx / cross-section [1/µm] from one position to another; negative if backwards.
    double resistance_factor(int branch, double from, double to) const;

private:
    struct branch_data {
        int parent = -1;
        double length = 0;
        std::vector<segment> segments;
    };

    template <typename Measure>
    double integrate(int branch, double from, double to, Measure) const;

    std::vector<branch_data> branches_;
};

} // namespace mechcheck::sim
