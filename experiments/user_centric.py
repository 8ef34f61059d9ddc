"""The trust models for user-centric networks of Kwiatkowska, Parker and Simaitis."""

import math

from lab import Lab, shown

MODEL = "experiments/user_centric.tas"
# What PRISM-games 3.2.5 gives on the authors' model for 1 to 7 services, by the trust that not paying costs.
PUBLISHED = {
    10: {"most_unpaid": [1, 1, 2, 2, 2, 2, 3], "least_cost": [0, 4, 4, 7, 9, 11, 13]},
    1: {"most_unpaid": [1, 1, 2, 2, 3, 3, 4], "least_cost": [0, 4, 4, 7, 7, 9, 9]},
    2: {"most_unpaid": [1, 1, 2, 2, 3, 3, 3], "least_cost": [0, 4, 4, 7, 8, 9, 11]},
}
QUESTIONS = {"most_unpaid": "Most unpaid services", "least_cost": "Least cost"}


def run(lab: Lab) -> None:
    lab.text("## Kwiatkowska, Parker and Simaitis 2013: user-centric networks")
    lab.text(f"A requester buys 1 to 7 services from three providers, and may refuse to pay. `{MODEL}` follows the "
             "rules of the authors' model in the PRISM-games examples, and *theirs* is what PRISM-games 3.2.5 gives "
             "on that model.")
    points = lab.sweep(f"{MODEL} -D penalty=10,1,2 -D services=1..7", "user_centric", built_in=True)
    if lab.quick:
        lab.sweep(f"{MODEL} -D penalty=10,1,2 -D services=7", markov=True)
    rows = []
    for penalty, published in PUBLISHED.items():
        for query, theirs in published.items():
            ours = [point[query] for point in points if int(point["penalty"]) == penalty]
            agree = all(math.isclose(a, b, abs_tol=1e-5) for a, b in zip(ours, theirs, strict=True))
            rows.append(["Back to 0" if penalty == 10 else f"{penalty} less", QUESTIONS[query],
                         *(" ".join(map(shown, values)) for values in (theirs, ours)), "yes" if agree else "**no**"])
    lab.table(["Trust after not paying", "Question", "Theirs", "Here", "Agree"], rows)
    lab.text("One difference is forced. Their requester may ask a provider that is sure to refuse, and so may go on "
             "for ever, where `total_until` needs every way of playing to finish. Ours asks only a provider that "
             "trusts it, and stops when it has its services. Such a refusal changes nothing and costs nothing, so no "
             "value moves. A deal takes fewer steps here, so the numbers of states are not compared. The providers "
             "have no choice in either model.")
