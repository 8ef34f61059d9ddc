#!/usr/bin/env python3
"""Runs stormpy on a PRISM model, and prints its results as PRISM would.

Arguments: the model, the properties, and each variable as NAME=INITIAL. The variables are needed only if the
line of a property has the comment `// in every state`. Other comments are `// in fractions` and
`// with more digits`. Without arguments it prints the version.
"""

import functools
import json
import math
import multiprocessing
import multiprocessing.connection
import os
import re
import sys
from collections.abc import Callable
from typing import Any

import stormpy  # type: ignore[import-not-found]

# Iteration takes about as many rounds as the greatest rate is times the least. Fractions do not mind that.
STIFF_FROM = 1e6
MOST_STATES_IN_FRACTIONS = 1000
MORE_DIGITS = 1e-11
HEAD_START_SECONDS = 1


def wants_fractions(model: Any, line: str) -> bool:
    if re.search(r"[CFU]<=|I=", line):
        return False
    return "// in fractions" in line or (model.nr_states <= MOST_STATES_IN_FRACTIONS and is_stiff(model))


def is_stiff(model: Any) -> bool:
    weights = [entry.value for entry in model.transition_matrix if entry.value > 0]
    return bool(max(weights) >= STIFF_FROM * min(weights))


def in_fractions(model: Any, program: Any, options: Any) -> Any:
    """The same model in exact arithmetic if it has no irrational number; else None."""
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


def check(model: Any, exact: Any, query: Any, line: str, is_second_try: bool) -> list[float]:
    """The result in each state if that is wanted, and last in the initial one."""
    if exact is None and "// in fractions" in line and wants_fractions(model, line):
        raise RuntimeError("Storm cannot build this model in fractions, which negative rewards need")
    methods, environment = stormpy.environments, stormpy.environments.sound()
    if is_second_try:
        environment.solver().min_max().method = methods.MinMaxMethod.SOUND_VALUE_ITERATION
        environment.solver().native().method = methods.NativeLinearEquationSolverMethod.SOUND_VALUE_ITERATION
    if "// with more digits" in line:
        for solver in (environment.solver().min_max(), environment.solver().native()):
            solver.precision = stormpy.numbers.Rational(MORE_DIGITS)
    if exact is None:
        result = stormpy.model_checking(model, query, environment=environment)
    else:
        result = stormpy.model_checking(exact, query)
    if result is None:
        raise RuntimeError("Storm cannot check this property")
    value = getattr(result, "get_value", result.__getitem__)
    states = range(model.nr_states if "// in every state" in line else 0)
    return [float(value(state)) for state in [*states, model.initial_states[0]]]


def first_to_end(attempt: Callable[[bool], list[float]]) -> list[float]:
    """Each of two sound methods never settles some long-run rewards, so the second joins the first after a while."""

    def work(is_second_try: bool, sender: Any) -> None:
        try:
            sender.send(attempt(is_second_try))
        except (RuntimeError, MemoryError) as error:
            sender.send(MemoryError() if isinstance(error, MemoryError) else RuntimeError(str(error)))

    workers, receivers = [], []
    ready: list[Any] = []
    for is_second_try in (False, True):
        if not ready:
            receiver, sender = multiprocessing.Pipe(duplex=False)
            workers.append(multiprocessing.get_context("fork").Process(target=work, args=(is_second_try, sender)))
            workers[-1].start()
            sender.close()
            receivers.append(receiver)
            ready = multiprocessing.connection.wait(receivers, None if is_second_try else HEAD_START_SECONDS)
    try:
        answer: list[float] | Exception = ready[0].recv()
    except EOFError:
        answer = RuntimeError("Storm stopped without an answer")
    for worker in workers:
        worker.kill()
        worker.join()
    if isinstance(answer, Exception):
        raise answer
    return answer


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
    exact = functools.cache(lambda: in_fractions(model, program, options))
    initial = dict(variable.split("=") for variable in variables)
    tuples = []
    for state in range(model.nr_states if variables else 0):
        # Storm turns a variable that is never written into a constant.
        values = initial | (json.loads(str(model.state_valuations.to_json(state))) or {})
        tuples.append(",".join(str(int(values[name])) for name in initial))
    print("States:", model.nr_states, file=output, flush=True)
    for line in lines:
        [query] = stormpy.parse_properties(line.split("//")[0], program)
        attempt = functools.partial(check, model, exact() if wants_fractions(model, line) else None, query, line)
        *by_state, at_start = first_to_end(attempt) if "[ S ]" in line else attempt(False)
        for state, (shown, value) in enumerate(zip(tuples, by_state, strict=False)):
            print(f"{state}:({shown})={value!r}", file=output)
        print("Result:", repr(at_start), file=output, flush=True)


if int(stormpy.__version__.split(".")[0]) < 2:
    sys.exit(f"Error: stormpy {stormpy.__version__} is too old; run `pip install 'stormpy>=2'` on Python 3.11 or later")
try:
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        print("Has stormpy", stormpy.__version__)
except (RuntimeError, MemoryError) as error:
    sys.exit(f"Error: {'Out of memory' if isinstance(error, MemoryError) else error}")
