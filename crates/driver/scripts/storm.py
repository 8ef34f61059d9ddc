#!/usr/bin/env python3
"""Runs stormpy on a PRISM model, and prints its results as PRISM would.

Arguments: the model, the properties, and each variable as NAME=INITIAL. The variables are needed only if the
line of a property ends in `// in every state`. Without arguments it prints the version.
"""

import json
import math
import os
import re
import sys
from typing import Any

import stormpy  # type: ignore[import-not-found]

# Iteration takes about as many rounds as the greatest rate is times the least. Fractions do not mind that.
STIFF_FROM = 1e6
MOST_STATES_IN_FRACTIONS = 1000


def in_fractions_if_stiff(model: Any, program: Any, options: Any) -> Any:
    """The same model in exact arithmetic if it is small and stiff, and has no irrational number; else None."""
    if model.nr_states > MOST_STATES_IN_FRACTIONS:
        return None
    weights = [entry.value for entry in model.transition_matrix if entry.value > 0]
    if max(weights) < STIFF_FROM * min(weights):
        return None
    try:
        exact = stormpy.build_model[stormpy.numbers.Rational](program, options=options)
    except RuntimeError:
        return None
    # Storm evaluates expressions with other code there, so the two are compared.
    labels = model.labeling.get_labels()
    is_same = (
        (exact.nr_states, exact.nr_transitions) == (model.nr_states, model.nr_transitions)
        and all(list(exact.labeling.get_states(name)) == list(model.labeling.get_states(name)) for name in labels)
        and all(
            a.column == b.column and math.isclose(float(a.value), b.value)
            for a, b in zip(exact.transition_matrix, model.transition_matrix, strict=True)
        )
    )
    return exact if is_same else None


def check(model: Any, exact: Any, query: Any, is_bounded: bool) -> Any:
    if exact is not None and not is_bounded:
        return stormpy.model_checking(exact, query)
    return stormpy.model_checking(model, query, environment=stormpy.environments.sound())


def main(model_path: str, properties_path: str, *variables: str) -> None:
    # Storm logs on standard output, and its warnings say why it refuses something.
    output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.WARN)
    program = stormpy.parse_prism_program(model_path, prism_compatibility=True)
    with open(properties_path, encoding="utf-8") as file:
        lines = [line.strip() for line in file if line.strip() and not line.startswith("//")]
    # Options made from a property would stop exploring at its target.
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_all_reward_models()
    options.set_build_state_valuations(bool(variables))
    model = stormpy.build_model(program, options=options)
    exact = in_fractions_if_stiff(model, program, options)
    initial = dict(variable.split("=") for variable in variables)
    tuples = []
    for state in range(model.nr_states if variables else 0):
        # Storm turns a variable that is never written into a constant.
        values = initial | (json.loads(str(model.state_valuations.to_json(state))) or {})
        tuples.append(",".join(str(int(values[name])) for name in initial))
    print("States:", model.nr_states, file=output, flush=True)
    for line in lines:
        [query] = stormpy.parse_properties(line.split("//")[0], program)
        result = check(model, exact, query, is_bounded=bool(re.search(r"[FU]<=|I=", line)))
        if result is None:
            raise RuntimeError("Storm cannot check this property")
        value = getattr(result, "get_value", result.__getitem__)
        for state, shown in enumerate(tuples if line.endswith("// in every state") else []):
            print(f"{state}:({shown})={float(value(state))!r}", file=output)
        print("Result:", repr(float(value(model.initial_states[0]))), file=output, flush=True)


if int(stormpy.__version__.split(".")[0]) < 2:
    sys.exit(f"Error: stormpy {stormpy.__version__} is too old; run `pip install 'stormpy>=2'` on Python 3.11 or later")
try:
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        print("Has stormpy", stormpy.__version__)
except (RuntimeError, MemoryError) as error:
    sys.exit(f"Error: {'Out of memory' if isinstance(error, MemoryError) else error}")
