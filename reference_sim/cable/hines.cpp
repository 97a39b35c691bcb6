// Hines's elimination. Highway compiles this file once for each instruction set.

#include "reference_sim/cable/hines.hpp"

#include <algorithm>
#include <cmath>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "reference_sim/cable/hines.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace mechcheck::sim::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Cells [first, first + Vectors * lanes). Each CV waits for its child's division, so several
// independent vectors go side by side to keep the divider busy.
template <std::size_t Vectors, typename Tag>
struct cell_batch {
    using vector = hn::Vec<Tag>;
    static constexpr Tag tag{};
    static constexpr std::size_t lanes = hn::MaxLanes(Tag{});

    interleaved_cells in;
    std::size_t first;

    HWY_INLINE std::size_t at(std::size_t cv, std::size_t k) const { return cv * in.cells + first + k * lanes; }

    // Assembles and eliminates from the leaves up. Afterwards x[cv] = offset[cv] + slope[cv] * x[parent].
    // A CV's first child is the next CV, and hands its contribution over in registers. The other
    // children of a fork leave theirs in the fork's two slots.
    HWY_INLINE void eliminate() const {
        double* slope = in.scratch;
        double* offset = in.scratch + in.rows.size() * in.cells;
        const auto one = hn::Set(tag, 1.0);
        std::array<vector, Vectors> per_ms, slope_sum{}, offset_sum{};
        for (std::size_t k = 0; k < Vectors; ++k) {
            const auto dt = hn::LoadU(tag, in.dt + at(0, k));
            per_ms[k] = hn::Div(one, hn::IfThenElse(hn::Eq(dt, hn::Zero(tag)), one, dt));
        }
        for (auto cv = in.rows.size(); cv-- > 0;) {
            const auto row = in.rows[cv];
            const auto area = hn::Set(tag, row.area), coupling = hn::Set(tag, row.coupling);
#pragma GCC unroll 4
            for (std::size_t k = 0; k < Vectors; ++k) {
                const auto here = at(cv, k);
                auto diagonal = hn::Mul(hn::Set(tag, row.capacity), per_ms[k]);
                auto drive = hn::Zero(tag);
                if (in.current) {
                    diagonal = hn::MulAdd(area, hn::LoadU(tag, in.conductance + here), diagonal);
                    drive = hn::Mul(area, hn::LoadU(tag, in.current + here));
                }
                auto right = hn::MulSub(diagonal, hn::LoadU(tag, in.values + here), drive);
                diagonal = hn::Add(diagonal, hn::Set(tag, row.total_coupling));
                if (row.children > 0) {
                    diagonal = hn::Sub(diagonal, slope_sum[k]);
                    right = hn::Add(right, offset_sum[k]);
                }
                if (row.children > 1) {
                    diagonal = hn::Sub(diagonal, hn::LoadU(tag, slope + here));
                    right = hn::Add(right, hn::LoadU(tag, offset + here));
                }
                const auto inverse = hn::Div(one, diagonal);
                const auto own_slope = hn::Mul(coupling, inverse);
                hn::StoreU(own_slope, tag, slope + here);
                hn::StoreU(hn::Mul(right, inverse), tag, offset + here);
                slope_sum[k] = hn::Mul(coupling, own_slope);
                offset_sum[k] = hn::Mul(right, own_slope);
            }
            if (row.parent + 1 == static_cast<int>(cv)) continue;
#pragma GCC unroll 4
            for (std::size_t k = 0; k < Vectors; ++k) {
                const auto up = at(row.parent, k);
                if (!row.is_last_child) {
                    slope_sum[k] = hn::Add(slope_sum[k], hn::LoadU(tag, slope + up));
                    offset_sum[k] = hn::Add(offset_sum[k], hn::LoadU(tag, offset + up));
                }
                hn::StoreU(slope_sum[k], tag, slope + up);
                hn::StoreU(offset_sum[k], tag, offset + up);
            }
        }
    }

    HWY_INLINE void substitute() const {
        const double* slope = in.scratch;
        const double* offset = in.scratch + in.rows.size() * in.cells;
        const bool some_rest = std::count(in.dt + first, in.dt + first + Vectors * lanes, 0.0) > 0;
        std::array<vector, Vectors> value{}; // the root's slope is 0
        for (std::size_t cv = 0; cv < in.rows.size(); ++cv) {
            const int parent = in.rows[cv].parent;
#pragma GCC unroll 4
            for (std::size_t k = 0; k < Vectors; ++k) {
                const auto here = at(cv, k);
                if (parent + 1 != static_cast<int>(cv)) value[k] = hn::LoadU(tag, in.values + at(parent, k));
                value[k] = hn::MulAdd(hn::LoadU(tag, slope + here), value[k], hn::LoadU(tag, offset + here));
                if (some_rest) {
                    const auto rests = hn::Eq(hn::LoadU(tag, in.dt + at(0, k)), hn::Zero(tag));
                    value[k] = hn::IfThenElse(rests, hn::LoadU(tag, in.values + here), value[k]);
                }
                hn::StoreU(value[k], tag, in.values + here);
            }
        }
    }
};

enum class sweep { eliminate, substitute };

// Works through as many cells from `first` on as fill whole batches, and returns the next.
template <std::size_t Vectors, typename Tag>
std::size_t sweep_batches(sweep direction, const interleaved_cells& in, std::size_t first) {
    constexpr auto batch_size = Vectors * hn::MaxLanes(Tag{});
    for (; first + batch_size <= in.cells; first += batch_size) {
        const cell_batch<Vectors, Tag> batch{in, first};
        if (direction == sweep::eliminate) batch.eliminate();
        else batch.substitute();
    }
    return first;
}

constexpr std::size_t most_vectors = 4;

template <typename Tag>
void sweep_with(sweep direction, const interleaved_cells& in) {
    auto next = sweep_batches<most_vectors, Tag>(direction, in, 0);
    next = sweep_batches<2, Tag>(direction, in, next);
    next = sweep_batches<1, Tag>(direction, in, next);
    sweep_batches<1, hn::CappedTag<double, 1>>(direction, in, next);
}

void sweep_all(sweep direction, const interleaved_cells& in) {
    if (in.avoids_wide_vectors) sweep_with<hn::CappedTag<double, narrow_vector_lanes>>(direction, in);
    else sweep_with<hn::ScalableTag<double>>(direction, in);
}

bool solve(const interleaved_cells& in) {
    sweep_all(sweep::eliminate, in);
    // Anything non-finite in a cell has reached its root by now.
    const double* roots = in.scratch + in.rows.size() * in.cells;
    for (std::size_t cell = 0; cell < in.cells; ++cell) {
        if (!std::isfinite(roots[cell])) return false;
    }
    sweep_all(sweep::substitute, in);
    return true;
}

std::size_t largest_batch() { return most_vectors * hn::Lanes(hn::ScalableTag<double>{}); }

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

} // namespace mechcheck::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mechcheck::sim {

HWY_EXPORT(solve);
HWY_EXPORT(largest_batch);
HWY_EXPORT(target_name);

bool solve_trees(const interleaved_cells& in) { return HWY_DYNAMIC_DISPATCH(solve)(in); }

std::size_t cells_per_batch() { return HWY_DYNAMIC_DISPATCH(largest_batch)(); }

std::string_view simd_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

} // namespace mechcheck::sim
#endif
