#include "reports/witness/verdicts.hpp"

#include <cmath>

#include <fmt/format.h>

namespace mechcheck::reports {
namespace {

using suites::witness::criterion;
using suites::witness::plan;

std::string short_number(double value) { return fmt::format("{:.12g}", value); }

python::lines side_lines(const plan& p, const suites::witness::side& one, const simulate_function& simulate) {
    if (one.terms.empty())
        return {fmt::format("{} = np.full_like({}, {})", one.name, p.sides.front().name, short_number(one.offset))};
    python::lines all;
    for (const auto& t: one.terms) {
        const auto run = t.is_logarithm ? "np.log(" + simulate.call(t) + ')' : simulate.call(t);
        const auto* sign = all.empty() ? (t.factor < 0 ? "= -" : "= ") : (t.factor < 0 ? "-= " : "+= ");
        all.push_back(fmt::format("{} {}{}{}", one.name, sign,
                                  std::abs(t.factor) == 1 ? "" : short_number(std::abs(t.factor)) + " * ", run));
    }
    if (one.offset != 0)
        all.push_back(
            fmt::format("{} {}= {}", one.name, one.offset < 0 ? '-' : '+', short_number(std::abs(one.offset))));
    if (one.divisor != 1)
        all.push_back(fmt::format("{} /= {}  # mV of driving force", one.name, short_number(one.divisor)));
    if (!one.remark.empty()) all.insert(all.begin(), python::comment(one.remark));
    return all;
}

// `numbers` is the inside of an f-string, and so must hold nothing of the catalogue's.
std::string print_line(const plan& p, const std::string& numbers) {
    auto label = p.quantity + (p.unit.empty() ? "" : " [" + p.unit + ']') + ':';
    constexpr std::string_view squared = "²"; // not every terminal takes it
    for (auto at = label.find(squared); at != std::string::npos; at = label.find(squared))
        label.replace(at, squared.size(), "^2");
    return fmt::format("print({}, f\"{}\")", python::text(label), numbers);
}

python::lines limit_lines(const plan& p, const char* extreme, const std::string& condition, const char* bound) {
    const auto& trace = p.sides.front().name;
    return {
        fmt::format("worst = {}", p.judges_last_sample ? trace + "[-1]" : fmt::format(fmt::runtime(extreme), trace)),
        print_line(p, fmt::format("{{worst:.6g}}, where it must be {} {}", bound, short_number(p.limit))),
        "holds = " + condition};
}

std::string closeness(const plan& p) {
    if (p.criterion == criterion::differ) return "gap[at] != 0";
    if (p.criterion == criterion::near) return fmt::format("gap[at] <= {:.3g}", p.tolerance);
    const auto& first = p.sides[0].name;
    const auto close =
        fmt::format("gap[at] <= {} * np.abs([{}, {}]).max()", short_number(p.tolerance), first, p.sides[1].name);
    return "np.isfinite(gap).all() and " +
           (p.sides.size() > 2 ? fmt::format("({} or any({} != {}))", close, p.sides[2].name, first) : close);
}

python::lines comparison_lines(const plan& p) {
    const auto &a = p.sides[0].name, &b = p.sides[1].name;
    const auto gap =
        p.criterion == criterion::ordered ? fmt::format("{} - {}", a, b) : fmt::format("np.abs({} - {})", a, b);
    return {
        fmt::format("gap = {}", gap), p.judges_last_sample ? "at = -1" : "at = np.argmax(gap)",
        print_line(p, fmt::format("{{{}[at]:.7g}} {}, {{{}[at]:.7g}} {}", a, p.sides[0].phrase, b, p.sides[1].phrase)),
        "holds = " + closeness(p)};
}

python::lines noise_lines(const plan& p) {
    const auto &a = p.sides[0], &b = p.sides[1];
    return {fmt::format("noise = np.sqrt(np.mean(np.diff([{}, {}], 2) ** 2, axis=1))  # a smooth course adds nothing",
                        a.name, b.name),
            print_line(p, fmt::format("its noise is {{noise[0]:.4g}} {}, {{noise[1]:.4g}} {}", a.phrase, b.phrase)),
            fmt::format("holds = noise.max() <= {} * noise.min() + {} * np.abs({}).max()", p.limit,
                        suites::witness::smooth_share, a.name)};
}

python::lines settling_lines(const plan& p) {
    using namespace suites::witness;
    return {fmt::format("late = trace[-{}:]", settling_samples),
            fmt::format("half, whole = np.ptp(late[:{}]), np.ptp(late)", settling_samples / 2 + 1),
            print_line(p, "it moves by {half:.4g} in one stretch of time, and by {whole:.4g} in twice that"),
            fmt::format("holds = np.isfinite(whole) and whole <= {} * half + {} * np.abs(late).max()", p.limit,
                        settled_share)};
}

python::lines closing_lines() {
    return {fmt::format("print(\"{}\" if holds else \"{}\")", claim_holds, fault_shows), "sys.exit(0 if holds else 1)"};
}

} // namespace

// A mechanism may call exit(), so the child's exit code proves nothing.
python::lines supervisor_lines(double timeout_s) {
    python::lines all{"progress = mmap.mmap(-1, 1)  # shared with the child: 1 once it is set up, 2 once it has run",
                      "if os.fork():  # only the child goes on, because it may not survive",
                      "    code = os.waitstatus_to_exitcode(os.wait()[1])",
                      "    if progress[0] == 0 and code == 2: sys.exit(2)",
                      ("    holds, end = progress[0] == 2, f\"was killed by {signal.Signals(-code).name}\" if code < 0 "
                       "else f\"exited with {code}\""),
                      ("    print(\"The simulation\", \"ran to its end.\" if holds else \"hangs.\" if code == "
                       "-signal.SIGALRM else end + \".\")")};
    python::append(all, closing_lines(), 4);
    python::append(
        all, {fmt::format("signal.alarm({:.0f})  # s", std::ceil(timeout_s)),
              "with open(\"/proc/self/statm\") as sizes: most = int(sizes.read().split()[0]) * mmap.PAGESIZE + 2**30",
              "resource.setrlimit(resource.RLIMIT_AS, (most, most))"});
    return all;
}

python::lines defaults_lines(const plan& p) {
    python::lines all{
        "expected = " + python::dictionary(p.defaults),
        "fields = {**properties.catalogue[MECHANISM].parameters, **properties.catalogue[MECHANISM].globals}",
        "found = {name: fields[name].default for name in expected}",
        print_line(p, "{ascii(found)} in the port, {ascii(expected)} in NEURON"),
        "# One without a value is NaN here, and 0 in NEURON.",
        fmt::format("holds = np.allclose(np.nan_to_num([*found.values()]), [*expected.values()], rtol={}, atol=0)",
                    p.tolerance)};
    python::append(all, closing_lines());
    return all;
}

python::lines verdict_lines(const plan& p, const simulate_function& simulate) {
    if (p.criterion == criterion::survives) {
        return {"properties.catalogue[MECHANISM]  # a build that lacks it cannot run", "progress[0] = 1",
                "sys.excepthook = lambda kind, error, trace: print(\"Arbor threw:\", error)",
                simulate.call(p.sides.front().terms.front()), "progress[0] = 2"};
    }
    python::lines all;
    for (const auto& one: p.sides) python::append(all, side_lines(p, one, simulate));
    if (p.skipped_samples > 0)
        all.push_back(fmt::format("trace = trace[{}:]  # from {:.10g} ms on", p.skipped_samples,
                                  p.skipped_samples * p.sampling_interval()));
    switch (p.criterion) {
    case criterion::finite:
        python::append(
            all, {"at = np.argmin(np.isfinite(trace))",
                  print_line(p, fmt::format("{{trace[at]:.6g}} at {{at * {:.10g}:.6g}} ms, where it must be finite",
                                            p.sampling_interval())),
                  "holds = np.isfinite(trace).all()"});
        break;
    case criterion::at_least:
        python::append(all, limit_lines(p, "{}.min()", "worst >= " + short_number(p.limit - p.tolerance), "at least"));
        break;
    case criterion::above:
        python::append(all, limit_lines(p, "{}.min()", "worst > " + short_number(p.limit), "above"));
        break;
    case criterion::at_most:
        python::append(all, limit_lines(p, "{}.max()", "worst <= " + short_number(p.limit + p.tolerance), "at most"));
        break;
    case criterion::magnitude:
        python::append(
            all, limit_lines(p, "{0}[np.argmax(np.abs({0}))]", "abs(worst) <= " + short_number(p.limit), "within +/-"));
        break;
    case criterion::settles: python::append(all, settling_lines(p)); break;
    case criterion::same_noise: python::append(all, noise_lines(p)); break;
    default: python::append(all, comparison_lines(p));
    }
    python::append(all, closing_lines());
    return all;
}

} // namespace mechcheck::reports
