"""Mechanisms with two independent faults, and whether either hides the other."""

import itertools
import json
import random
import re
from dataclasses import dataclass
from string import Template

from helpers.program import check
from helpers.toolchain import build

BLOCKS = ("neuron", "parameter", "assigned", "state", "initial", "local", "breakpoint")
GATE = {"state": "$x", "initial": "$x = 0.5"}
POOL = {"neuron": "USEION $pool READ i$pool WRITE ${pool}i", "state": "${pool}i", "initial": "${pool}i = 0.0001"}
RELAXES = "(0.0001 - ${pool}i)/20"


def fault(rule, words, status="fail", *, base=None, **parts):
    """In the parts, $x and $y are its own variables, $i and $e its current and reversal potential, and $pool its ion.

    `opens` is the factor of a small conductance, and `current` a whole current. `words` tell its finding from others.
    """
    return {"rule": rule, "words": words, "status": status} | (base or {}) | parts


FAULTS = {
    "runaway": fault("dynamics.bounded", "$x grows", base=GATE, solve="$x' = $x/$tau", opens="$x"),
    "drift": fault("dynamics.bounded", "$x never stops", base=GATE, solve="$x' = 0.01/$tau", opens="$x"),
    "late_nan": fault("dynamics.bounded", "course of $x", base=GATE, solve="$x' = -($x + 1)/(500*$tau)", opens="sqrt($x)"),
    "reversed": fault("dynamics.passive", "away from its reversal", current="0.002*($e - v)"),
    "dead": fault("dynamics.alive", "adds to $i", "warn", state="$x", initial="$x = 0", solve="$x' = -$x/$tau", opens="$x",
                  needs_ion=True),
    "undriven": fault("trajectory.free-cell", "In a free cell", base=GATE, solve="$x' = (0.9 - $x)/$tau", current="-2*$x",
                      needs_ion=True),
    "explicit": fault("trajectory.clamp", "$x grows", base=GATE, solve="LOCAL r\nr = (0.4 - $x)*100\n$x' = r", opens="$x"),
    "zero_over_zero": fault("source.zero-denominator", "v = -$mv mV", base=GATE, opens="$x",
                            solve="LOCAL a\na = 0.01*(v + $mv)/(1 - exp(-(v + $mv)/10))\n$x' = a*(1 - $x) - 0.1*$x"),
    "unset_local": fault("source.unset", "$y is read", base=GATE, opens="$x",
                         solve="LOCAL $y\nif (v < 55) { $y = 5 }\n$x' = (0.4 - $x)/$y"),
    "unset_state": fault("source.unset", r"\b$x\b", state="$x", solve="$x' = (0.4 - $x)/$tau", opens="$x"),
    "sixth_power": fault("source.currents", "NaN", opens="1/(1 + (v/50)^6)"),
    "logarithm": fault("numerics.finite", "NaN", base=GATE, solve="$x' = (log(v + 105)/9 - $x)/$tau", opens="$x*$x"),
    "zero_default": fault("numerics.finite", "NaN", parameter="$y = 0", base=GATE, solve="$x' = (0.4 - $x)/$tau",
                          opens="($x*$y)/$y"),
    "idle_parameter": fault("numerics.unused-parameter", "$y", "warn", parameter="$y = 3", opens="1"),
    "ringing": fault("numerics.gate-range", "gate $x", "warn", state="$x", initial="$x = 1/(1 + exp(-(v + 30)/7))",
                     solve="$x' = (1/(1 + exp(-(v + 30)/7)) - $x)/0.004", opens="$x*$x"),
    "hidden_slope": fault("numerics.conductance", "slope", "warn", local="$y", breakpoint="$y = 1/(1 + exp(-(v + 40)/4))",
                          current="0.003*$y*(v - 55)"),
    "equal_times": fault("numerics.equal-time-constants", "tau$x", "warn", parameter="tau$x = 2\ntau$y = 9",
                         opens="1/(tau$y - tau$x)"),
    "step_counter": fault("zero-dt.state", "$x", base=GATE, solve="$x = $x + (0.1 - $x)/1400", opens="$x"),
    "second_start": fault("runtime.init-twice", "init_mechanism", state="$x", opens="$x",
                          initial="if ($x > 0) { $x = $x + 1 } else { $x = 1 }"),
    "no_default": fault("metadata.defaults", "$y", "warn", parameter="$y", opens="$y"),
    "wrong_valence": fault("ion.valence", "$pool to have", neuron="USEION $pool READ ${pool}o VALENCE 1", opens="${pool}o"),
    "late_write": fault("ion.callback", "wrote ${pool}i", base=GATE, neuron="USEION $pool WRITE ${pool}i",
                        solve="$x' = -$x/$tau\n${pool}i = 0.001"),
    "never_written": fault("ion.unused-write", "${pool}o", neuron="USEION $pool WRITE ${pool}o"),
    "wrong_flux": fault("company.flux", "${pool}i", base=POOL, solve="${pool}i' = 0.05*i$pool + " + RELAXES),
    "empty_pool": fault("company.positive", "${pool}i starts at 0", base=POOL, initial="${pool}i = 0",
                        solve="${pool}i' = -0.05*i$pool + " + RELAXES),
    "sinking_pool": fault("company.positive", "${pool}i falls", base=POOL,
                          solve="${pool}i' = -0.05*i$pool + (-0.0001 - ${pool}i)/200"),
    "late_pool": fault("company.readers", "${pool}i", neuron="USEION $pool WRITE ${pool}i", state="$x", initial="$x = 0.0001",
                       solve="$x' = (0.0002 - $x)/$tau", breakpoint="${pool}i = $x"),
}  # fmt: skip

IONS = {name: {"valence": 2, "internal_mM": 1e-4, "external_mM": 2, "reversal_mV": 120} for name in ("ba", "sr")}


@dataclass(frozen=True)
class Planted:
    """One fault, as it stands in a mechanism."""

    name: str
    rule: str
    status: str
    words: str
    parts: dict


def plant(name, side, dice):
    known, ion = FAULTS[name], ("k", "na")[side]
    is_ionic = known.get("needs_ion") or dice.random() < 0.5
    names = {"x": "mn"[side] + "x", "y": "mn"[side] + "y", "pool": list(IONS)[side], "tau": dice.randint(3, 9)}
    names |= {"mv": 40 + side * 7 + dice.randrange(1, 8) / 8}
    names |= {"i": "i" + ion, "e": "e" + ion} if is_ionic else {"i": "i", "e": "(-60)"}
    parts = {key: known[key] for key in (*BLOCKS, "solve") if key in known}
    if current := known.get("current") or ("opens" in known and f"0.00001*({known['opens']})*(v - $e)"):
        if is_ionic:
            parts["neuron"] = f"{parts.get('neuron', '')}\nUSEION {ion} READ $e WRITE $i"
            parts["breakpoint"] = f"{parts.get('breakpoint', '')}\n$i = {current}"
        else:
            parts["leak"] = current
    parts = {key: Template(text).substitute(names) for key, text in parts.items()}
    return Planted(name, known["rule"], known["status"], Template(known["words"]).substitute(names), parts)


def source_of(name, pair):
    block = {key: "\n".join(one.parts.get(key, "") for one in pair).strip() for key in BLOCKS}
    solved = {f"rates{k}": one.parts["solve"] for k, one in enumerate(pair) if "solve" in one.parts}
    steps = [f"SOLVE {rates} METHOD cnexp" for rates in solved] + [f"LOCAL {x}" for x in block["local"].split()]
    if leaks := [one.parts["leak"] for one in pair if "leak" in one.parts]:
        block["neuron"] += "\nNONSPECIFIC_CURRENT i"  # modcc allows only one
        block["breakpoint"] += "\ni = " + " + ".join(leaks)
    text = f"NEURON {{\nSUFFIX {name}\n{block['neuron']}\n}}\n"
    text += "".join(f"{key.upper()} {{\n{block[key]}\n}}\n" for key in BLOCKS[1:5] if block[key])
    text += "BREAKPOINT {\n" + "\n".join([*steps, block["breakpoint"]]) + "\n}\n"
    return text + "".join(f"DERIVATIVE {rates} {{\n{body}\n}}\n" for rates, body in solved.items())


def draw_pairs(count, seed):
    """{mechanism: its two faults}. They are of two rules, since a waiver or --skip names a whole rule."""
    dice = random.Random(seed)
    kinds = [pair for pair in itertools.combinations(FAULTS, 2) if FAULTS[pair[0]]["rule"] != FAULTS[pair[1]]["rule"]]
    drawn = [dice.sample(pair, 2) for pair in dice.sample(kinds, min(count, len(kinds)))]
    return {"__".join(pair): [plant(name, side, dice) for side, name in enumerate(pair)] for pair in drawn}


def dangling_references(report):
    """Results that name a cause, or say "see RULE", where that rule has no finding to show."""
    for owner in (report, *report["mechanisms"]):
        shown = {r["rule"] for r in owner["results"] if r["status"] in ("fail", "warn", "waived")}
        for r in owner["results"]:
            named = {*re.findall(r"\bsee ([a-z-]+\.[a-z-]*[a-z])", r["message"]), *filter(None, [r.get("cause")])}
            yield from (f"{owner.get('name')}: {r['rule']} refers to {rule}" for rule in named - shown)


def is_reported(planted, mechanism):
    return any(
        (r["rule"], r["status"]) == (planted.rule, planted.status) and re.search(planted.words, r["message"])
        for r in mechanism["results"]
        if not r.get("unchecked")
    )


def hidden_faults(pairs, folder):
    """A line for each fault that is not reported while the other is present, waived or deselected."""
    (sources := folder / "pairs").mkdir()
    for name, pair in pairs.items():
        (sources / f"{name}.mod").write_text(source_of(name, pair))
    library, config, problems = build(sources), folder / "config.json", []

    def expect(wanted, how, *words, waivers=()):
        """`wanted` is {mechanism: the faults that must be reported}."""
        config.write_text(json.dumps({"ions": IONS, "waivers": waivers}))
        selection = [f"--mechanism={name}" for name in wanted]
        report = check(
            library, "--source", sources, "--config", config, "--no-timing", "--no-curves", *selection, *words
        )
        problems.extend(dangling_references(report))
        for m in report["mechanisms"]:
            problems.extend(
                f"{m['name']}: {one.name} is hidden {how}" for one in wanted[m["name"]] if not is_reported(one, m)
            )

    expect(pairs, "beside the other")
    for side in (0, 1):
        waivers = [{"mechanism": name, "rule": pair[side].rule, "reason": "known"} for name, pair in pairs.items()]
        expect({name: [pair[1 - side]] for name, pair in pairs.items()}, "with the other waived", waivers=waivers)
    for rule in sorted({one.rule for pair in pairs.values() for one in pair}):
        others = {name: [pair[1 - side]] for name, pair in pairs.items() for side in (0, 1) if pair[side].rule == rule}
        expect(others, "with the other deselected", "--skip", rule)
    return problems
