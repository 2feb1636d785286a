"""The weights of the slacks. If not all limits can be met, the lightest is violated first.

Energy cannot be made up, so physical limits give way last. Missing response is named only where
no amount of inertia would do, and a rule gives way before any limit on frequency.
"""

RULE = 1e-3  # per unit of the base power
INERTIA = 1.0  # per second that the missing inertia would carry the largest loss
OVERSHOOT = 10.0  # per unit of the largest loss, in response against it
RESPONSE = 100.0  # per unit of the largest loss
PHYSICAL = 10_000.0  # per unit of the base power
# A unit's own limits give way only to each other, when they conflict whatever the demand.
OWN_LIMIT = 100_000.0  # per unit of the base power
