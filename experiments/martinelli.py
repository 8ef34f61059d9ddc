"""The examples of Martinelli and Petrocchi, and the protocols that their calculus is meant for."""

from lab import Lab, shown

PROTOCOLS = "examples/protocols"


def credentials(lab: Lab) -> None:
    encoded, embedded = lab.check("examples/credentials/transitive.rt"), lab.check(f"{PROTOCOLS}/transitive.ccs")
    honest = lab.sweep(f"{PROTOCOLS}/employer.ccs -D replay=false -D reference=0.6,0.8 -f 'EF happened(hires(_))'")
    replayed = lab.check(f"{PROTOCOLS}/employer.ccs")
    private = [lab.related(f"equiv {PROTOCOLS}/negotiation.ccs --vs-define holds=false -D repaired={repaired}")
               for repaired in ("false", "true")]
    hired = [row["formula1"] for row in honest]
    lab.claims(
        ("Section 3: recommendations of 0.8 and 0.7 give 0.56", f"{shown(encoded['recommender'])} in `.rt`",
         encoded["recommender"] == 0.56),
        ("Sections 4.1 and 6: RT0 and Crypto-CCS both express that model",
         f"{shown(embedded['recommender'])} in `.ccs`; one link further, {shown(encoded['performer'])} and "
         f"{shown(embedded['performer'])}",
         all(encoded[name] == embedded[name] for name in ("recommender", "performer"))),
        ("Example 6.1: the employer hires if the aggregated weight reaches the threshold",
         f"With a threshold of 0.7, a reference of 0.6 gives {shown(hired[0])}, and 0.8 gives {shown(hired[1])}",
         hired == [False, True]),
        ("The signature proves where the letter comes from",
         f"No forgery: {shown(replayed['no_forgery'])}. But an old letter can be replayed, so hiring on merit is "
         f"{shown(replayed['hires_on_merit'])}", replayed["no_forgery"]),
        ("Section 7: privacy in a negotiation is may-testing equivalence",
         f"A holder who alone asks for proof: {shown(private[0])}. Repaired: {shown(private[1])}",
         private == [False, True]),
    )


def protocols(lab: Lab) -> None:
    lab.text("The paper analyses no protocol itself. These have well-known attacks, which the search must find.")
    rows = []
    for title, line in [
        ("Needham-Schroeder, public keys", "needham_schroeder.ccs"),
        ("Lowe's repair", f"lowe.ccs -D sessions={lab.size(1, 2)}"),
        ("Needham-Schroeder, shared keys, one old key broken", "needham_schroeder_symmetric.ccs"),
        ("The same, with none broken", "needham_schroeder_symmetric.ccs -D broken=false"),
        ("Denning-Sacco, public keys", "denning_sacco.ccs"),
        ("The same, with the names signed", "denning_sacco.ccs -D named=true"),
    ]:
        results = lab.check(f"{PROTOCOLS}/{line}")
        rows.append([title, f"`{line}`", *(results[name] for name in ("secrecy", "agreement", "can_finish"))])
    lab.table(["Protocol", "Model", "Secrecy", "Agreement", "Can finish"], rows)


def run(lab: Lab) -> None:
    lab.text("## Martinelli and Petrocchi: credentials and protocols")
    credentials(lab)
    protocols(lab)
