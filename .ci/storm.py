"""Storm as a second opinion.

storm.py compare EBPROVE         check every case below, from the root of the repository
storm.py values MODEL PROPERTY…  print the value of each property, for the benchmarks
storm.py named MODEL T NAME…     the same for exported properties, at a time
storm.py direct MODEL T NAME…    likewise, by sparse LU
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import stormpy
import stormpy.developer

EXAMPLES = Path("examples/reliability")
FAMILIES = Path("benches/families")
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Case:
    """Each machine of a file that has weights or rates is measured at one time."""

    path: Path
    time: int
    event: str
    settings: str = ""
    claim: tuple[str, str] | None = None
    # What `time until` is measured of. It must be what `mttf` waits for.
    failure: str | None = None


CASES = [
    Case(EXAMPLES / "channel.ebm", 30, "send", "p=0.7 N=3"),
    Case(
        EXAMPLES / "crossing.ebm",
        14,
        "stop",
        "p1=0.01 p2=0.02 p3=0.03 p4=0.04",
        claim=("claim_hazard", "reach pos = DS ∧ (bar1 = OPEN ∨ bar2 = OPEN)"),
    ),
    Case(EXAMPLES / "cyclic.ebm", 20, "e0", "p=0.8 N=2"),
    Case(EXAMPLES / "demonic.ebm", 12, "e01", "p1=0.9 p2=0.8 s1=0.85 s2=0.95"),
    Case(EXAMPLES / "heater.ebm", 100, "switch_on"),
    Case(EXAMPLES / "monitor.ebm", 100, "reject", "f=0.2 r=0.3 N=5"),
    Case(EXAMPLES / "pumps.ebm", 100, "repair", "wear=0.01 skill=2", claim=("claim_available", "steady running > 0")),
    Case(EXAMPLES / "satellite.ebm", 20000, "packet"),
    Case(EXAMPLES / "service.ebm", 100, "served"),
    Case(EXAMPLES / "spares.ebm", 2000, "output"),
    Case(EXAMPLES / "watchdog.ebm", 10, "watch", "p=0.1 N=3"),
    Case(Path(".ci/storm.ebm"), 7, "step"),
    Case(FAMILIES / "tandem.ebm", 1, "leave", "c=15", failure="first = c"),
    Case(Path(".ci/steady.ebm"), 9, "rest", claim=("claim_busy", "steady load > 12")),
]


def storm_values(model: Path, formulas: list[str], solver: str | None = None) -> list[float]:
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    program = stormpy.parse_prism_program(str(model), prism_compatibility=True)
    properties = stormpy.parse_properties(";".join(formulas), program)
    built = stormpy.build_model(program, properties)
    environment = stormpy.environments.default(built)
    if solver:
        environment.solver().set_linear_equation_solver_type(getattr(stormpy.environments.EquationSolverType, solver))
    results = (
        stormpy.model_checking(built, each, only_initial_states=True, environment=environment) for each in properties
    )
    return [float(result.get_value(built.initial_states[0])) for result in results]


def exported(model: Path, time: str) -> dict[str, str]:
    """Each property of an export, by its name."""
    path = next(path for path in map(model.with_suffix, [".storm.props", ".props"]) if path.exists())
    named = re.findall(r'^"(\w+)": (.*);$', path.read_text(), re.MULTILINE)
    return {name: re.sub(r"(?<=[=(])T\b", time, formula) for name, formula in named}


def analyze(command: list[str], *more: str) -> Any:
    return json.loads(subprocess.run([*command, "--format", "json", *more], check=True, capture_output=True).stdout)


def compare(ebprove: str, case: Case, folder: Path) -> list[bool]:
    """Whether each value agrees."""
    given = [str(case.path), *(word for setting in case.settings.split() for word in ("--set", setting))]
    command = [ebprove, "analyze", *given]
    names = {"reliability": "unreliability", "responsiveness": "responsiveness", "mttf": "mttf"}
    names[f"count {case.event}"] = f"count_{case.event}"
    names[f"rate {case.event}"] = f"rate_{case.event}"
    if case.failure:
        names[f"time until {case.failure}"] = "mttf"
    results = analyze(command, "--at", str(case.time), *(f"--measure={name}" for name in names))["results"]
    if case.claim:
        names[case.claim[1]] = case.claim[0]
        results += analyze(command, "--measure", case.claim[1])["results"]
    agreements = []
    for machine in dict.fromkeys(result["machine"] for result in results):
        model = folder / f"{machine}.prism"
        convert = [ebprove, "convert", *given, "--to", "prism", "--machine", machine, "-o", str(model)]
        subprocess.run(convert, check=True, capture_output=True)
        formulas = exported(model, str(case.time))
        # Only the machine that makes a claim has its property, and only one whose events all tick has rates.
        own = [each for each in results if each["machine"] == machine]
        own = [
            each
            for each in own
            if not each["measure"].startswith(("reach", "rate")) or names[each["measure"]] in formulas
        ]
        for result in own:
            formula = formulas[names[result["measure"]]]
            # Iteration would take for ever to reach a mean time of many years.
            [theirs] = storm_values(model, [formula], "ELIMINATION" if result["measure"] == "mttf" else None)
            ours = math.inf if result.get("infinite") else result["value"]
            ours = 1 - ours if result["measure"] == "reliability" else ours
            agreements.append(math.isclose(ours, theirs, rel_tol=TOLERANCE, abs_tol=1e-12))
            if not agreements[-1]:
                print(f"{case.path}: {machine}: {names[result['measure']]} is {ours}, but Storm finds {theirs}")
    return agreements


def main(mode: str, path: str, *formulas: str) -> int:
    if mode == "values":
        print(json.dumps(storm_values(Path(path), list(formulas))))
        return 0
    if mode in ("named", "direct"):
        properties, solver = exported(Path(path), formulas[0]), "EIGEN" if mode == "direct" else None
        print(json.dumps(storm_values(Path(path), [properties[name] for name in formulas[1:]], solver)))
        return 0
    texts = {path: path.read_text() for path in EXAMPLES.glob("*.ebm")}
    weighted = {path for path, text in texts.items() if "⊕|" in text or "continuous machine" in text}
    unchecked = weighted - {case.path for case in CASES}
    if unchecked:
        print(f"no case for {sorted(map(str, unchecked))}")
        return 1
    with tempfile.TemporaryDirectory() as folder:
        agreements = [agrees for case in CASES for agrees in compare(path, case, Path(folder))]
    print(f"{sum(agreements)} of {len(agreements)} values agree with Storm's")
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
