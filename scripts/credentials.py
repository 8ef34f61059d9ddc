#!/usr/bin/env python3
"""Prints a set of credentials of a given size, for benchmarks."""

import argparse
import random
from collections.abc import Iterator


def federation(size: int) -> Iterator[str]:
    """Universities with students, which accept each other's in pairs, and a shop with all four kinds of credential."""
    dice, universities = random.Random(1), max(size // 100, 2)
    yield "Shop.buyer <- Shop.partner.student"
    yield "Shop.vip <- Shop.buyer & Bank.good"
    for university in range(universities):
        yield f"Shop.partner <- Uni{university} with 0.{dice.randint(50, 99)}"
        yield f"Uni{university}.student <- Uni{(university ^ 1) % universities}.student with 0.9"
    for number in range(size - 2 - 2 * universities):
        role = f"Uni{dice.randrange(universities)}.student" if number % 4 else "Bank.good"
        yield f"{role} <- P{dice.randrange(size // 2)} with 0.{dice.randint(1, 999):03}"


def revocable(size: int) -> Iterator[str]:
    """Eve can get in through any partner, or along a ring of delegations. Every subset of them is a state."""
    partners = size // 4
    yield "Shop.buyer <- Shop.partner.member"
    yield "Shop.buyer <- Ring0.member"
    for number in range(partners):
        yield f"revocable Shop.partner <- Club{number} with 0.{5 + number % 5}"
        yield f"possible Club{number}.member <- Eve with 0.9"
        yield f"revocable Ring{number}.member <- Ring{(number + 1) % partners}.member with 0.99"
        yield f"{'possible' if number else 'revocable'} Ring{number}.member <- {'Eve' if number else 'Ann'} with 0.5"
    yield "property safe = AG not Eve in Shop.buyer expect false"
    yield "property can_recover = AG EF not Eve in Shop.buyer"
    yield "property never_high = AG not weight(Shop.buyer, Eve) > 0.81"
    yield "query best = highest weight(Shop.buyer, Eve)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=["federation", "revocable"])
    parser.add_argument("size", type=int, help="the credentials; for `revocable`, those that can change")
    arguments = parser.parse_args()
    print("\n".join({"federation": federation, "revocable": revocable}[arguments.family](arguments.size)))


if __name__ == "__main__":
    main()
