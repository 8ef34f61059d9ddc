#!/usr/bin/env python3
"""Runs stormpy on a PRISM model, and prints its results as PRISM would.

Arguments: the model, the properties, and to get the result in every state, each variable as NAME=INITIAL.
"""

import json
import sys

import stormpy  # type: ignore[import-not-found]


def main(model_path: str, properties_path: str, *variables: str) -> None:
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    program = stormpy.parse_prism_program(model_path, prism_compatibility=True)
    with open(properties_path, encoding="utf-8") as text:
        properties = stormpy.parse_properties(text.read(), program)
    # Options made from a property would stop exploring at its target.
    options = stormpy.BuilderOptions()
    options.set_build_all_labels()
    options.set_build_all_reward_models()
    options.set_build_state_valuations(bool(variables))
    model = stormpy.build_model(program, options=options)
    print("States:", model.nr_states)
    initial = dict(variable.split("=") for variable in variables)
    tuples = []
    for state in range(model.nr_states if variables else 0):
        # Storm turns a variable that is never written into a constant.
        values = initial | (json.loads(str(model.state_valuations.to_json(state))) or {})
        tuples.append(",".join(str(int(values[name])) for name in initial))
    for each in properties:
        result = stormpy.model_checking(model, each, environment=stormpy.environments.sound())
        value = getattr(result, "get_value", result.__getitem__)
        for state, shown in enumerate(tuples):
            print(f"{state}:({shown})={float(value(state))!r}")
        print("Result:", repr(float(value(model.initial_states[0]))))


try:
    main(*sys.argv[1:])
except RuntimeError as error:
    sys.exit(f"Error: {error}")
