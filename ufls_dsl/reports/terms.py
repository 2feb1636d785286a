"""The sentences with which a report explains its own terms."""

CONSERVATIVENESS = (
    "Conservativeness is the share of max_deviation that goes unused because the optimiser's nadir "
    "constraint is stricter than the true limit. At 0 %, nothing is wasted."
)
GUARD = (
    "The guard is a constraint that keeps the relays from tripping before the faster services are "
    "fully delivered. Where it binds, a schedule may be more cautious than `tolerance` allows, and "
    "conservativeness is not measured."
)
