#!/usr/bin/env python3
"""Prints the AGFIL insurance protocol as VISPL, for any number of agents.

Drawel et al. (2022) describe the protocol but do not print their model, so this one is ours, and its
state counts differ from the paper's. A claim has seven agents.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple


class Move(NamedTuple):
    source: int
    target: int
    trigger: str
    vector: str | None = None


class Role(NamedTuple):
    actions: dict[int, str]
    moves: list[Move]


ROLES = {
    "Holder": Role(
        {0: "report none", 2: "deliver"},
        [Move(0, 1, "Holder.report"), Move(1, 2, "Center.assign"), Move(1, 6, "Center.reject"),
         Move(2, 3, "Holder.deliver", "d1"), Move(3, 4, "Repairer.repair", "d0"), Move(4, 5, "Ins.settle")],
    ),
    "Center": Role(
        {1: "gather none", 2: "assign reject", 3: "notify none"},
        [Move(0, 1, "Holder.report"), Move(1, 2, "Center.gather", "d1"), Move(2, 3, "Center.assign"),
         Move(2, 5, "Center.reject"), Move(3, 4, "Center.notify", "d0")],
    ),
    "Ins": Role(
        {1: "forward none", 3: "pay", 4: "settle none"},
        [Move(0, 1, "Center.notify"), Move(1, 2, "Ins.forward"), Move(2, 3, "Assessor.invoice"),
         Move(3, 4, "Ins.pay"), Move(4, 5, "Ins.settle")],
    ),
    "Repairer": Role(
        {1: "assess none", 2: "estimate", 3: "repair none", 4: "bill"},
        [Move(0, 1, "Holder.deliver"), Move(1, 2, "Repairer.assess"), Move(2, 3, "Assessor.agree"),
         Move(3, 4, "Repairer.repair"), Move(4, 5, "Repairer.bill", "d1"), Move(5, 6, "Ins.pay", "d0")],
    ),
    "Assessor": Role(
        {2: "agree inspect", 4: "agree none", 6: "invoice none"},
        [Move(0, 1, "Ins.forward"), Move(1, 2, "Repairer.estimate"), Move(2, 5, "Assessor.agree"),
         Move(2, 3, "Assessor.inspect"), Move(3, 4, "Adjustor.verdict"), Move(4, 5, "Assessor.agree"),
         Move(5, 6, "Repairer.bill"), Move(6, 7, "Assessor.invoice")],
    ),
    "Adjustor": Role(
        {1: "visit none", 2: "verdict none"},
        [Move(0, 1, "Assessor.inspect"), Move(1, 2, "Adjustor.visit"), Move(2, 3, "Adjustor.verdict")],
    ),
    "Office": Role(
        {1: "audit skip", 2: "close none"},
        [Move(0, 1, "Ins.settle"), Move(0, 1, "Center.reject"), Move(1, 2, "Office.audit", "d1"),
         Move(1, 2, "Office.skip"), Move(2, 3, "Office.close")],
    ),
}
# Each truster's variable that holds its vision, and the agents that it is about.
VISIONS = {"Holder": ("d", ["Repairer", "Ins", "Center"]), "Repairer": ("d", ["Ins"]), "Ins": ("s", ["Repairer"])}
ATOMS = {
    "reported": ("Holder", range(1, 7)), "valid": ("Holder", range(2, 6)), "repaired": ("Holder", range(4, 6)),
    "settled": ("Holder", range(5, 6)), "agreed": ("Repairer", range(3, 7)), "paid": ("Repairer", range(6, 7)),
    "gathered": ("Center", range(2, 6)),
}
FORMULAS = {
    # The paper's formulas 1 to 6, with their verdicts on one acyclic claim.
    "paper": [
        "AG !(valid# and !Tp(Holder#, Repairer#, valid#, repaired#)); -- = false",
        "AG(reported# and valid# -> AF Tp(Holder#, Ins#, valid#, settled#)); -- = false",
        "EG Tc(Repairer#, Ins#, agreed#, paid#); -- = false",
        "EF Tp(Holder#, Center#, reported#, gathered#); -- = true",
        "EF Tp(Repairer#, Ins#, repaired#, paid#); -- = true",
        "AG !Tp(Ins#, Repairer#, AG agreed#, AF paid#); -- = true",
    ],
    "trust": [
        "AG !(valid# and !Tp(Holder#, Repairer#, valid#, repaired#));",
        "AG(reported# and valid# -> AF Tp(Holder#, Ins#, valid#, settled#));",
        "EG Tc(Repairer#, Ins#, agreed#, paid#);",
        "EF Tp(Holder#, Repairer#, valid#, repaired#);",
        "EF Tp(Repairer#, Ins#, repaired#, paid#);",
    ],
    "plain": [
        "AG(valid# -> EF settled#);", "AG(paid# -> repaired#);", "AG(reported# -> AF settled#);",
        "EF(agreed# and EG !paid#);", "E(!paid# U settled#);",
    ],
}
# With --coupled, these actions need the attention of the one insurer and the one assessor.
SHARED_STAFF = {"Ins": ("insurer", "forward pay settle"), "Assessor": ("assessor", "agree inspect invoice")}


@dataclass
class Family:
    claims: int
    formulas: str
    cyclic: bool
    coupled: bool

    def protocol(self, name: str, claim: int) -> Iterator[str]:
        staff, needing = SHARED_STAFF.get(name, ("", "")) if self.coupled else ("", "")
        for state, allowed in ROLES[name].actions.items():
            needs_staff = set(allowed.split()) & set(needing.split())
            attends = f" and Environment.{staff} = {claim}" if needs_staff else ""
            yield f"    s = s{state}{attends} : {{{', '.join(allowed.split())}}};"
        yield "    Other : {none};"

    def evolution(self, name: str, claim: int) -> Iterator[str]:
        def fired(trigger: str) -> str:
            who, action = trigger.split(".")
            return f"Action = {action}" if who == name else f"{who}{claim}.Action = {action}"

        for move in ROLES[name].moves:
            if not (self.cyclic and move.trigger == "Office.close"):
                vector = f" and d = {move.vector}" if move.vector else ""
                yield f"    s = s{move.target}{vector} if s = s{move.source} and {fired(move.trigger)};"
        if self.cyclic:
            yield f"    s = s0{' and d = d0' if has_vector(name) else ''} if {fired('Office.close')};"

    def agent(self, name: str, claim: int) -> Iterator[str]:
        role = ROLES[name]
        states = ", ".join(f"s{state}" for state in range(1 + max(move.target for move in role.moves)))
        actions = sorted({action for allowed in role.actions.values() for action in allowed.split()} | {"none"})
        yield f"Agent {name}{claim}\n  Vars:\n    s : {{{states}}};"
        yield from ["    d : {d0, d1};"] * has_vector(name)
        yield "  end Vars"
        if self.formulas != "plain" and name in VISIONS:
            variable, trustees = VISIONS[name]
            yield from ["  Trust:", *(f"    {other}{claim} : {variable};" for other in trustees), "  end Trust"]
        yield from [f"  Actions = {{{', '.join(actions)}}};\n  Protocol:", *self.protocol(name, claim)]
        yield from ["  end Protocol\n  Evolution:", *self.evolution(name, claim), "  end Evolution\nend Agent\n"]

    def staff(self) -> Iterator[str]:
        """The insurer goes round the claims. The assessor stays with one until it has invoiced, or moves on."""
        last = self.claims
        yield f"Agent Environment\n  Obsvars:\n    insurer : 1..{last};\n    assessor : 1..{last};\n  end Obsvars"
        yield "  Actions = {stay, next};\n  Protocol:\n    Other : {stay, next};\n  end Protocol\n  Evolution:"
        for claim in range(1, last + 1):
            following = claim % last + 1
            calls = f"(Ins{claim}.Action = forward or Ins{claim}.Action = pay)"
            yield f"    insurer = {following} if insurer = {claim} and Action = next and !{calls};"
            yield f"    assessor = {claim} if insurer = {claim} and {calls};"
            yield f"    assessor = {following} if assessor = {claim} and Action = stay;"
        yield "  end Evolution\nend Agent\n"

    def lines(self) -> Iterator[str]:
        claims = range(1, self.claims + 1)
        yield "-- The AGFIL insurance protocol, after Drawel et al. (2022). Made by scripts/agfil.py.\n"
        yield from self.staff() if self.coupled else []
        yield from (line for claim in claims for name in ROLES for line in self.agent(name, claim))
        yield "Evaluation"
        for claim in claims:
            for atom, (name, states) in ATOMS.items():
                yield f"  {atom}{claim} if {' or '.join(f'{name}{claim}.s = s{state}' for state in states)};"
        start = ["Environment.insurer = 1 and Environment.assessor = 1"] * self.coupled
        start += [f"{n}{c}.s = s0" + f" and {n}{c}.d = d0" * has_vector(n) for c in claims for n in ROLES]
        yield "end Evaluation\n\nInitStates\n  " + " and\n  ".join(start) + ";\nend InitStates\n\nFormulae"
        states_verdicts = self.claims == 1 and not self.cyclic and not self.coupled
        formulas = [text if states_verdicts else text.split(" --")[0] for text in FORMULAS[self.formulas]]
        yield from (f"  {text.replace('#', str(claim))}" for claim in claims for text in formulas)
        yield "end Formulae"


def has_vector(name: str) -> bool:
    return any(move.vector for move in ROLES[name].moves)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("agents", type=int, help="rounded up to whole claims of seven")
    parser.add_argument("--formulas", choices=FORMULAS, default="paper", help="`plain` is CTL, which MCMAS reads")
    parser.add_argument("--cyclic", action="store_true", help="a closed claim starts over")
    parser.add_argument("--coupled", action="store_true", help="all claims share one insurer and one assessor")
    arguments = parser.parse_args()
    if arguments.agents < 1:
        parser.error("there must be at least one agent")
    claims = -(-arguments.agents // len(ROLES))
    print("\n".join(Family(claims, arguments.formulas, arguments.cyclic, arguments.coupled).lines()))


if __name__ == "__main__":
    main()
