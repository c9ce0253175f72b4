"""Imports random RTAMT formulas, and compares `stlr monitor` with RTAMT itself on random traces.

    compare.py STLR [ROUNDS]

`iff` and `xor` are left out, since RTAMT gives them a robustness whose sign is not their truth.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import rtamt

SIGNALS = "xyz"
FORMULAS_A_ROUND = 50
STEPS = 40


def term(rng: random.Random) -> str:
    a, b = rng.sample(SIGNALS, 2)
    return rng.choice([a, a, f"{a} + {b}", f"abs({a} - {b})", f"2 * {a} - {b} / 4", f"(next {a}) - {b}"])


def window(rng: random.Random, period_ms: int) -> str:
    lo = rng.randrange(3) * period_ms
    hi = lo + rng.randrange(4) * period_ms
    return rng.choice([f"[{lo / 1000},{hi / 1000}]", f"[{lo}:{hi}ms]", f"[{lo}ms:{hi / 1000}s]"])


def formula(rng: random.Random, depth: int, period_ms: int) -> str:
    """Parentheses are often left out, so that precedence is compared too."""
    if depth == 0:
        relation = rng.choice(["<", "<=", ">", ">=", "<", ">", "==", "!=="])
        return f"{term(rng)} {relation} {rng.randrange(6)}.125"

    def operand() -> str:
        text = formula(rng, rng.randrange(depth) if rng.random() < 0.3 else depth - 1, period_ms)
        return f"({text})" if rng.random() < 0.5 else text

    def one_of(words: str) -> str:
        return rng.choice(words.split())

    match rng.randrange(7):
        case 0:
            return f"{one_of('not ! next X prev Y s_prev s_next')} {operand()}"
        case 1:
            return f"{one_of('rise fall')}({operand()})"
        case 2:
            word = one_of("always G eventually F once O historically H")
            return f"{word}{window(rng, period_ms)} {operand()}"
        case 3 | 4:
            word = one_of("until U since S unless")
            return f"{operand()} {word}{window(rng, period_ms)} {operand()}"
        case _:
            return f"{operand()} {one_of('and & or | -> implies')} {operand()}"


def robustness(text: str, trace: dict[str, list[float]], period_ms: int) -> float:
    spec = rtamt.StlDiscreteTimeOfflineSpecification()
    for name in SIGNALS:
        spec.declare_var(name, "float")
    spec.set_sampling_period(period_ms, "ms")
    spec.spec = text
    spec.parse()
    times = [step * period_ms / 1000 for step in range(len(trace["x"]))]
    return spec.evaluate({"time": times} | {name: list(values) for name, values in trace.items()})[0][1]


def compare(stlr: str, seed: int, folder: Path) -> int:
    rng = random.Random(seed)
    period_ms = rng.choice([1000, 500])
    texts = [formula(rng, rng.randint(1, 3), period_ms) for _ in range(FORMULAS_A_ROUND)]
    trace = {name: [float(rng.randrange(-2, 8)) for _ in range(STEPS)] for name in SIGNALS}

    source = "".join(f"r{index} = {text};\n" for index, text in enumerate(texts))
    importer = [stlr, "import", "--from", "rtamt", "--step", f"{period_ms}ms", "-"]
    (folder / "a.stlr").write_bytes(subprocess.check_output(importer, input=source.encode()))
    rows = [trace.keys(), *zip(*trace.values())]
    (folder / "a.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    monitor = [stlr, "monitor", "--format", "json", folder / "a.stlr", folder / "a.csv"]
    results = json.loads(subprocess.run(monitor, stdout=subprocess.PIPE, check=False).stdout)

    for text, ours in zip(texts, results["requirements"], strict=True):
        theirs = robustness(text, trace, period_ms)
        assert ours["verdict"] == ("satisfied" if theirs > 0 else "violated"), (seed, text, ours, theirs)
        if math.isfinite(theirs):
            assert math.isclose(ours["robustness"], theirs, rel_tol=1e-4), (seed, text, ours, theirs)
    return len(texts)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 10
        count = sum(compare(sys.argv[1], seed, Path(scratch)) for seed in range(rounds))
    print(f"stlr and RTAMT agree on {count} formulas")
