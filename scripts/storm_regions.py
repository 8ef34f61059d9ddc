"""Storm's region refinement: parameter lifting on a queue of boxes, each halved along every axis until it is decided.

Arguments: a PRISM model, a property with a bound, the share that may stay undecided, and NAME=LOW..HIGH for each
parameter. It prints the shares on which the property holds and fails, the boxes that it tried, and the seconds that
Storm itself took, without Python's start and without this script's own work.
"""

import itertools
import json
import sys
import time
from collections import deque
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import stormpy  # type: ignore[import-not-found]
import stormpy.pars.developer as lifting  # type: ignore[import-not-found]

Box = tuple[tuple[Fraction, Fraction], ...]


class Stopwatch:
    seconds = 0.0

    def __call__(self, work: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
        start = time.perf_counter()
        result = work(*arguments, **named)
        self.seconds += time.perf_counter() - start
        return result


def halves(box: Box) -> list[Box]:
    return list(itertools.product(*([(low, (low + high) / 2), ((low + high) / 2, high)] for low, high in box)))


def main(path: str, text: str, precision: str, *ranges: str) -> None:
    timed, functions = Stopwatch(), stormpy.numbers.RationalFunction
    program = timed(stormpy.parse_prism_program, path, prism_compatibility=True)
    asked = stormpy.parse_properties(text, program)
    model = timed(stormpy.build_model[functions], program, asked)
    environment, parameters = stormpy.Environment(), model.collect_all_parameters()
    task = stormpy.developer.CheckTask[functions](asked[0].get_raw_formula(), True)
    checker = timed(lifting.initialize_region_model_checker, environment, model, task)
    names, ends = zip(*(each.split("=") for each in ranges), strict=True)
    whole = tuple((Fraction(low), Fraction(high)) for low, high in (each.split("..") for each in ends))
    queue: deque[tuple[Box, float]] = deque([(whole, 1.0)])
    shares, boxes = {lifting.RegionResult.ALL_SAT: 0.0, lifting.RegionResult.ALL_VIOLATED: 0.0}, 0
    while 1 - sum(shares.values()) > float(precision):
        box, share = queue.popleft()
        words = ",".join(f"{low}<={name}<={high}" for name, (low, high) in zip(names, box, strict=True))
        result = timed(checker.analyze_region, environment, lifting.parse_region(words, parameters))
        boxes += 1
        if result in shares:
            shares[result] += share
        else:
            queue.extend((half, share / 2 ** len(box)) for half in halves(box))
    holds, fails = shares.values()
    print(json.dumps({"holds": holds, "fails": fails, "boxes": boxes, "states": model.nr_states,
                      "seconds": timed.seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
