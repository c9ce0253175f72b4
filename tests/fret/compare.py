"""Compares `stlr import --from fret` with FRET's own formulas, on seeded random looping traces.

    compare.py STLR SEMANTICS.json [PROJECT.json...]

SEMANTICS.json is `fret-electron/app/parser/semantics.json` of FRET's repository, which has a
template for each scope, condition and timing. Each requirement of a project is compared with its
stored `ftInfAUExpanded`.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

from lasso import Lasso, Value, parse

SCOPES = {
    "null": "", "in": "in m", "notin": "unless in m", "before": "before m", "after": "after m",
    "onlyIn": "only in m", "onlyBefore": "only before m", "onlyAfter": "only after m",
}  # fmt: skip
CONDITIONS = {"null": "", "regular": "upon c", "holding": "whenever c"}
TIMINGS = {
    "null": "", "next": "at the next timepoint", "within": "within # ticks", "for": "for # ticks",
    "after": "after # ticks", "until": "until s", "before": "before s",
}  # fmt: skip
TRACES = 100


def random_lasso(rng: random.Random, choices: dict[str, list[Value]], settling: int) -> Lasso:
    start, period = rng.randrange(8), rng.randint(1, 5)
    rounds = 2 + settling // period
    columns = {}
    for name, values in choices.items():
        rate, column = rng.choice([0.05, 0.3, 0.7]), [rng.choice(values)]
        while len(column) < start + period:
            column.append(rng.choice(values) if rng.random() < rate else column[-1])
        columns[name] = column + column[start:] * rounds
    return Lasso(columns, start + rounds * period, start + (rounds + 1) * period)


def compare(
    spec: str, formulas: dict[str, str], choices: dict[str, list[Value]], definitions: dict[str, str]
) -> dict[str, set[bool]]:
    """The verdicts that each requirement had, all of which agree."""
    verdicts: dict[str, set[bool]] = defaultdict(set)
    settling = 4 + max(map(int, re.findall(r"(?:held\(.*|next\(\w+), (\d+)\)", spec)), default=0)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.stlr").write_text(spec)
        for seed in range(TRACES):
            lasso = random_lasso(random.Random(seed), choices, settling)
            lasso.define({name: parse(text, True) for name, text in definitions.items()})
            rows = [["step", *lasso.columns], *zip(range(lasso.length), *lasso.columns.values())]
            trace = "".join(",".join(map(str, row)) + "\n" for row in rows)
            trace += f"# loop start={lasso.start} period={lasso.length - lasso.start}\n"
            command = [STLR, "monitor", "--format", "json", f"{folder}/a.stlr", "-"]
            run = subprocess.run(command, input=trace.encode(), stdout=subprocess.PIPE, check=False)
            for ours in json.loads(run.stdout)["requirements"]:
                # The columns of internal variables obey the blocks that define them.
                if ours["name"] not in formulas and not ours["name"].endswith("_definition"):
                    continue
                holds = lasso.values(parse(formulas.get(ours["name"], "TRUE")))[0]
                assert ours["verdict"] == ("satisfied" if holds else "violated"), (ours, trace)
                verdicts[ours["name"]].add(bool(holds))
    return {name: seen for name, seen in verdicts.items() if name in formulas}


def imported(source: bytes, *flags: str) -> str:
    command = [STLR, "import", "--from", "fret", *flags, "-"]
    return subprocess.run(command, input=source, capture_output=True, check=True).stdout.decode()


def summary(subject: str, verdicts: dict[str, set[bool]], total: int) -> None:
    both = sum(len(seen) == 2 for seen in verdicts.values())
    print(f"{subject}: {len(verdicts)} of {total} agree on {TRACES} traces; {both} had both verdicts")


def compare_templates(templates: dict[str, dict]) -> None:
    for duration in "0", "1", "3":
        requirements, formulas = [], {}
        for key, template in templates.items():
            scope, condition, timing, _ = key.split(",")
            timing = TIMINGS.get(timing, timing).replace("#", duration)
            sentence = f"{SCOPES[scope]} {CONDITIONS[condition]} unit shall {timing} satisfy r"
            requirements.append({"reqid": key, "fulltext": sentence})
            holes = {"scope_mode": "m", "regular_condition": "c", "post_condition": "r", "stop_condition": "s"}
            formulas[key] = template["ftInfAUExpanded"].replace("$duration$", duration)
            for hole, name in holes.items():
                formulas[key] = formulas[key].replace(f"${hole}$", name)
        spec = imported(json.dumps(requirements).encode())
        verdicts = compare(spec, formulas, {name: [False, True] for name in "mcrs"}, {})
        summary(f"templates with a duration of {duration}", verdicts, len(templates))


def compare_project(path: Path) -> None:
    project, verdicts = json.loads(path.read_bytes()), {}
    parses = {it["reqid"]: it["semantics"] for it in project["requirements"]}
    for component in sorted({it["component_name"] for it in parses.values()}):
        spec = imported(path.read_bytes(), "--partial", "--component", component)
        own = {name: it for name, it in parses.items() if it["component_name"] == component}
        formulas = {name: it["ftInfAUExpanded"] for name, it in own.items() if "ftInfAUExpanded" in it}
        variables = [it for it in project["variables"] if it.get("component_name") == component and not it["modeldoc"]]
        definitions = {it["variable_name"]: it["assignment"] for it in variables if it["idType"] == "Internal"}
        code = re.sub(r"//.*", "", spec)
        if not re.search(r"^(requirement|assumption)", code, re.MULTILINE):
            continue
        written = sorted({Fraction(number) for number in re.findall(r"(?<![\w\"-])-?\d+\.?\d*", code)} | {Fraction(0)})
        numbers = written * 3 + [number + offset for number in written for offset in (-1, 1)]
        choices: dict[str, list[Value]] = {}
        for it in variables:
            if it["idType"] != "Internal":
                integers = [Fraction(number) for number in range(5)]
                by_type = {"boolean": [False, True], "double": numbers + integers * len(written)}
                choices[it["variable_name"]] = by_type.get(it["dataType"], integers)
        definitions = {name: text for name, text in definitions.items() if re.search(rf"\b{name}\b", code)}
        verdicts |= compare(spec, formulas, choices, definitions)
    summary(path.name, verdicts, len(parses))


if __name__ == "__main__":
    sys.setrecursionlimit(20_000)
    STLR = sys.argv[1]
    compare_templates(json.loads(Path(sys.argv[2]).read_bytes()))
    for argument in sys.argv[3:]:
        compare_project(Path(argument))
