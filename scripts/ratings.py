#!/usr/bin/env python3
"""Writes a made-up web of trust as CSV: traders join one by one, and mostly deal with those who are well known."""

import argparse
import random
import sys


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traders", type=int)
    parser.add_argument("rows", type=int)
    parser.add_argument("--no-header", action="store_true")
    arguments = parser.parse_args()
    dice, known = random.Random(1), [1]
    cheats = {trader for trader in range(8, arguments.traders + 1) if dice.random() < 0.1}
    sys.stdout.write("" if arguments.no_header else "rater,ratee,score\n")
    for row in range(arguments.rows):
        joined = min(arguments.traders, 2 + row * (arguments.traders + 1) // arguments.rows)
        is_new = joined > known[0]
        known[0] = joined
        rater = ratee = joined if is_new else dice.randint(1, joined)
        while ratee == rater:
            ratee = dice.choice(known) if dice.random() < 0.6 else dice.randint(1, joined)
        known.append(ratee)
        score = -dice.choice([1, 5, 10]) if ratee in cheats else dice.choice([1, 1, 1, 2, 2, 3, 5, 8])
        sys.stdout.write(f"{rater},{ratee},{score}\n")


if __name__ == "__main__":
    main()
