"""Aldini 2018, "Design and Verification of Trusted Collective Adaptive Systems": sections 4.1 and 5.1."""

import math
import sys

import thresholds
from lab import Lab, shown

TIM, MOBILE = "examples/tim.tas", "experiments/tim_mobile.tas"
ACCESS, FIGURES = "experiments/tim_access.tas", "experiments/tim_figures.tas"
DSR, LITERAL, CURVES = "examples/dsr.tas", "experiments/dsr_literal.tas", "experiments/dsr_figures.tas"


def closed_form(reliability: float, services: int) -> float:
    """The best trust over the ways to split the services into local and remote ones."""
    splits = ((local, services - local) for local in range(services + 1))
    return max(1 - math.pow(reliability, local * (1 - reliability**remote)) for local, remote in splits)


def tim_curves(lab: Lab) -> None:
    lab.text("### Figure 1 and property 1: trust against services")
    size = lab.size(6, 25)
    rows = lab.sweep(f"{FIGURES} -D lambda=0.75,0.5 -D N={size} -p top -p bottom", "tim_trust")
    whole = lab.check(f"{TIM} -D N={lab.size(3, 6)} -p best -p earns_trust")
    for reliability, curve in [(row["lambda"], row["top"]) for row in rows] + [(0.75, whole["best"])]:
        for services, best in curve.items():
            if abs(best - closed_form(reliability, services)) > 1e-9:
                sys.exit(f"the best trust after {services} services is {best}, which is not its closed form")
    top, bottom = rows[0]["top"], rows[0]["bottom"]
    lab.claims(
        ("Property 1 holds for some k and w", f"{shown(whole['earns_trust'])} for k = 2 and w = 0.05",
         whole["earns_trust"]),
        ("At λ = 0.75 six services give at most 0.38",
         f"{top[6]:.4f}, from the paper's 4 local and 2 remote. Its own equations give this", round(top[6], 2) == 0.38),
        ("The lowest trust tends to 1 - λ", f"{bottom[size]:.4f} after {size} services",
         0 < 0.25 - bottom[size] < 0.01),
        ("λ = 0.75 reaches the limit of λ = 0.5 only from 25 services",
         f"Both tend to 1; {size} services give {top[size]:.4f}, so roughly", top[size] > 0.98),
    )

    lab.text("### Figure 2: remote bad mouthing")
    size = lab.size(4, 12)
    queries = "-p blamed_once -p blamed_twice -p blamed_thrice"
    slandered = lab.sweep(f"{FIGURES} -D lambda=0.75,0.5 -D N={size} --attack smear_remote {queries}", "tim_smear")[0]
    curves = [slandered[f"blamed_{times}"][size] for times in ("once", "twice", "thrice")]
    is_shift = all(abs(best - closed_form(0.75, size - lies)) < 1e-9 for lies, best in enumerate(curves, 1))
    shift = ". Each lie undoes one service" if is_shift else ""
    reach, asked = lab.size(3, 8), "highest reputation where opinions(C[1], P[2], -1) = {} and served <= N by served"
    formulas = " ".join(f"-f '{asked.format(refusals)}'" for refusals in (1, 2, 3))
    refused = lab.check(f"{TIM} -D N={reach} --attack 'on_off(by = P[2])' {formulas}")
    is_alike = all(abs(refused[f"formula{refusals}"][served] - slandered[f"blamed_{times}"][served]) < 1e-9
                   for refusals, times in enumerate(("once", "twice", "thrice"), 1) for served in range(reach + 1))
    lab.claims(
        ("Negative opinions slow the convergence",
         f"After {size} good ratings and 1, 2, 3 lies: {', '.join(map(shown, curves))}{shift}",
         closed_form(0.75, size) > curves[0] > curves[1] > curves[2]),
        ("Selfish providers and honest consumers give the same curves", f"{shown(is_alike)} up to {reach} services, on "
         f"`{TIM}` with a provider that refuses at will. One that always refuses gets no good rating", is_alike),
    )

    lab.text("### Figure 3: ballot stuffing")
    size = lab.size(4, 12)
    honest, stuffed = lab.sweep(f"{FIGURES} -D lambda=0.75 -D N={size} --attack none,stuff -p top -p bottom",
                                "tim_stuff")
    lab.claims(
        ("Stuffing lifts the highest trust", f"{honest['top'][4]:.4f} becomes {stuffed['top'][4]:.4f} at 4 services; "
         "the height rests on the number of lies, which the paper does not give", stuffed["top"][4] > honest["top"][4]),
        ("Curve (d): the lowest trust under stuffing", "The liar may keep silent, so ours is no higher than without "
         "it. The paper's attacker must have had to lie", None),
    )


def tim_attacks(lab: Lab) -> None:
    lab.text("### Migration, attacks, and properties 2 and 3")
    unserved = [lab.check(f"{model} -D N=1 -p trusted_without_local_service")["trusted_without_local_service"]
                for model in (TIM, MOBILE)]
    alike = [lab.related(f"equiv {TIM} {MOBILE} -D N=1 -D th={th}") for th in (0.1, 0)]
    resisted = [lab.related(f"attack {ACCESS} --attack smear -D N=5 -D th={th}") for th in (0.01, 0.3, 0.9, 0)]
    peace, smear, stuff = lab.sweep(f"{ACCESS} --attack none,smear,stuff -p price_of_access -p can_be_ruined")
    deadlocked = lab.check(f"{TIM} -D N=1 -p can_be_ruined")["can_be_ruined"]
    resists_stuffing = lab.related(f"attack {ACCESS} --attack stuff")
    lab.claims(
        ("Property 2 holds with migration only", f"Static {shown(unserved[0])}, mobile {shown(unserved[1])}",
         unserved == [False, True]),
        ("For th > 0 the static and mobile systems differ", f"Equivalent: {shown(alike[0])} at 0.1, and "
         f"{shown(alike[1])} at 0, since a migrant talks to the other club's head", not alike[0]),
        ("For th > 0 bad mouthing is not resisted",
         f"Resisted at th = 0.01, 0.3, 0.9, 0: {', '.join(map(shown, resisted))}", not any(resisted[:3])),
        ("Property 3: it can ruin a provider for good",
         f"{shown(smear['can_be_ruined'])} with it, {shown(peace['can_be_ruined'])} without. In the printed system "
         f"it is {shown(deadlocked)} without any attack, through a deadlock",
         smear["can_be_ruined"] and not peace["can_be_ruined"]),
        ("Ballot stuffing is not resisted", f"Resisted: {shown(resists_stuffing)}", not resists_stuffing),
        ("At λ = 0.5 and th = 0.3 two services buy no access, but with stuffing they do",
         f"Access takes {peace['price_of_access']}, and with stuffing {stuff['price_of_access']}",
         peace["price_of_access"] > 2 >= stuff["price_of_access"]),
    )


def dsr_honest(lab: Lab) -> None:
    lab.text("### Figure 4: RFSN against RRS")
    size = lab.size(1, 3)
    rows = lab.sweep(f"{CURVES} -D N={size} -D acquainted={size} -D d=0.25,0 --trust rfsn,rrs -p best", "dsr_trust")
    rfsn, rrs = (rows[position]["best"][size] for position in (0, 1))
    passing, failing = (rows[position]["best"][0] for position in (1, 3))
    alike = [lab.related(f"equiv {DSR} -D N={lab.size(1, 2)} -D th={th} --vs-trust rrs") for th in (0.4, 0.5)]
    confused = lab.check(f"{CURVES} -D N=1 -p rates_a_requestor")["rates_a_requestor"]
    lab.claims(
        ("Among honest agents the two are equivalent",
         f"{shown(alike[0])} at th = 0.4. At 0.5 it is {shown(alike[1])}, since there ≥ passes and < fails", alike[0]),
        ("RFSN converges slightly faster", f"After {size} requests RFSN has {rfsn:.3f} and RRS, mirrored, {rrs:.3f}. "
         "This needs that Req1 knows Req2; the paper gives no parameters", rfsn > rrs),
        ("Curve (c): RRS is slower if the deviation test always fails",
         f"With d = 0 it starts at {failing:.3f}, not {passing:.3f}, and then catches up", failing < passing),
        ("The system is well defined (implied)", f"The forwarder can rate a requestor by mistake: {shown(confused)}",
         not confused),
    )


def dsr_attacks(lab: Lab) -> None:
    lab.text("### Attacks, and property 4")
    small, eager = f"-D N={lab.size(1, 2)}", "--trust rrs -D w=1 -D d=0.1"
    rfsn = lab.related(f"attack {DSR} {small} -D acquainted=1 --attack smear")
    literal = lab.related(f"attack {LITERAL} {small} --attack literal_smear")
    rrs = lab.related(f"attack {DSR} {small} {eager} --attack smear")
    gives_up = [row["gives_up"] for row in lab.sweep(f"{DSR} {small} {eager} --attack none,smear -p gives_up")]
    selfish = [lab.related(f"attack {DSR} {small} --trust {trust} --attack refuse") for trust in ("rfsn", "rrs")]
    refused = lab.sweep(f"{DSR} {small} --trust rfsn,rrs --attack refuse")
    unseen = lab.check(f"{LITERAL} {small} {eager} --attack refuse -p shunned_unseen")["shunned_unseen"]
    alike = lab.related(f"equiv {DSR} -D acquainted=2 --attack refuse --vs-attack collude")
    size = lab.size(6, 18)
    colluded = lab.check(f"{DSR} -D N={size} -D acquainted={size} --attack collude")
    borne = lab.check(f"{DSR} -D N={lab.size(1, 18)} {eager} --attack collude -p refusals_borne")["refusals_borne"]
    flicker = [lab.related(f"attack {DSR} -D N=1 -D th={th} --attack flicker") for th in (0.4, 0.6)]
    most = lab.size(2, 6)
    stays = "EF (opinions(Req1, For, -1) = N and opinions(Req2, For, -1) = 0 and trusts(Req1, For))"
    stays_trusted = all(row["formula1"] for row in lab.sweep(f"{DSR} -D N=1..{most} --attack flicker -f '{stays}'"))
    lab.claims(
        ("RFSN resists bad mouthing", f"Resists: {shown(rfsn)}", rfsn),
        ("The same, by definition 3.6 word for word",
         f"Resists: {shown(literal)}. The liar believes its own lies, and stops sending", literal),
        ("RRS does not, and property 4 then holds", f"With w = 1 and d = 0.1, resists: {shown(rrs)}. Property 4 is "
         f"{shown(gives_up[0])} without and {shown(gives_up[1])} with", not rrs and gives_up == [False, True]),
        ("A selfish forwarder changes the system, and property 4 holds",
         f"Resisted: {', '.join(map(shown, selfish))}. Property 4: {', '.join(shown(r['gives_up']) for r in refused)}",
         not any(selfish) and all(row["gives_up"] for row in refused)),
        ("It is dropped after one request, under both", " and ".join(str(row["refusals_borne"]) for row in refused),
         all(row["refusals_borne"] == 1 for row in refused)),
        ("Under RRS even with no request", f"{shown(unseen)}, with w = 1 and d = 0.1", unseen),
        ("Collusion differs from selfishness alone", f"Equivalent: {shown(alike)}", not alike),
        ("Under collusion RFSN bears 14 refusals", f"{colluded['refusals_borne']}, if Req1 has {size} good experiences "
         "of Req2. The paper gives no such count", colluded["refusals_borne"] == 14),
        ("... and property 4 is false",
         f"{shown(colluded['gives_up'])}: hearsay adds only so much, however many the lies", not colluded["gives_up"]),
        ("Under collusion RRS bears 8", f"{borne}, with w = 1 and d = 0.1, which the paper does not give", borne == 8),
        ("th > 0.5 stops the on-off attack", f"Resisted: {shown(flicker[0])} at 0.4, {shown(flicker[1])} at 0.6; "
         "trivially, since trust starts at 0.5 and nobody sends", flicker == [False, True]),
        ("On-off can refuse and be trusted infinitely often", f"Still trusted after 1 to {most} refusals: "
         f"{shown(stays_trusted)}. Infinitely often is not reached: it needs unbounded counts", None),
    )


def run(lab: Lab) -> None:
    lab.text("## Aldini 2018: TIM")
    lab.text("The paper omits the group of the two club heads, without which no request leaves its club, and the "
             "providers that also consume. `examples/tim.tas` adds the first. `experiments/tim_access.tas` stands in "
             "for the second, without the heads, and gives the curves; the best trust of both is held to its closed "
             "form, the highest 1 - λ^(q(1 - λ^p)) over q local and p remote services.")
    tim_curves(lab)
    tim_attacks(lab)
    thresholds.tim(lab)
    lab.text("## Aldini 2018: RFSN and RRS")
    dsr_honest(lab)
    dsr_attacks(lab)
    thresholds.dsr(lab)
