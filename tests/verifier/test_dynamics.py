"""A schedule for a model with every kind of dynamics, and each way of spoiling it."""

from dataclasses import replace

import numpy as np
import pytest

import ufls_dsl
from ufls_dsl.results.figures.documents import result_document
from ufls_dsl.verifier.audit import Audit
from ufls_dsl.verifier.dynamics.faults import Trips

STORE_TRIPS = "contingency.unit.trips=battery"


@pytest.fixture
def said(cases, all_dynamics):
    def said(check, *overrides, **changes):
        model = ufls_dsl.load(cases / "all_dynamics.ufls", overrides)
        arrays = {name: np.array([row], float) for name, row in changes.items()}
        found = ufls_dsl.verify(model, replace(all_dynamics.schedule, **arrays)).violations
        return [violation.message for violation in found if violation.check == check]

    return said


def test_each_loss_is_reported_with_its_tiers_and_its_zenith(all_dynamics):
    assert all_dynamics.secure
    (node,) = result_document(all_dynamics)["nodes"]
    unit, cable, feeder = node["contingencies"].values()
    assert (unit["tiers_tripped"], unit["shed_mw"], unit["zenith_hz"]) == (0, 0, 50)
    assert (cable["tiers_tripped"], cable["tiers_paid"], cable["shed_mw"]) == (2, 2, 10)
    assert (feeder["loss_mw"], feeder["nadir_hz"], feeder["tiers_tripped"]) == (-7, 50, 0)
    # The free downward ramp is held in full, and so brings the frequency back to nominal.
    assert 50 == feeder["settled_hz"] < feeder["zenith_hz"] <= 51
    assert node["expected_shed_mwh"] == pytest.approx(10 * 2 / 8760)
    assert node["cost"]["expected_ufls"] == pytest.approx(5 * (1000 + 2000) * 2 / 8760)


def test_what_is_left_after_each_trip(cases, all_dynamics):
    given = {"synthetic_inertia_mws": np.array([[60.0, 10]]), "lost_load_mw": np.array([4.0])}
    schedule = replace(all_dynamics.schedule, **given)
    unit, _, feeder = (Trips(Audit(all_dynamics.model, schedule)).at(0, at)[0] for at in range(3))
    assert (unit.inertia_mws, unit.demand_mw) == (4 * 100 + 70, 96)
    assert [each.capacity_mw for each in unit.holdings if each.service.droop] == [4 * 25, 10]
    assert (feeder.demand_mw, feeder.stages) == (96 - 7, ())
    assert [each.service.name for each in feeder.holdings] == ["high"]
    without_the_store = ufls_dsl.load(cases / "all_dynamics.ufls", [STORE_TRIPS])
    assert Trips(Audit(without_the_store, schedule)).at(0, 0)[0].inertia_mws == 5 * 100 + 10


@pytest.mark.parametrize(
    ("check", "changes", "message"),
    [
        ("nadir", {"tiers_paid": [0, 1, 0]}, "cable at 00:00 trips tier 2, but pays only for 1"),
        ("cost", {"tiers_paid": [0, 3, 0]}, "the expected_ufls cost at 00:00 is given as 6.849"),
        ("ufls", {"tiers_paid": [0, 4, 0]}, "cable at 00:00 pays for 1 more tiers than are armed"),
        ("ufls", {"tiers_paid": [1, 2, 0]}, "unit at 00:00 has a `may_shed` flag that contradicts"),
        ("whole_units", {"tiers_paid": [0, 2.25, 0]}, "cable at 00:00 has its tiers paid for 0.25"),
        ("form", {"tiers_paid": [0, np.nan, 0]}, "`tiers_paid` of cable at 00:00 is nan"),
        ("ufls", {"armed": [1, 1, 0]}, "tier 3 at 00:00 is not armed, under `policy = fixed`"),
        ("synthetic_inertia", {"synthetic_inertia_mws": [90, 0]}, "battery at 00:00 gives 10 MWs"),
        ("synthetic_inertia", {"synthetic_inertia_mws": [0, 25]}, "wind at 00:00 is 1.2 MW short"),
        ("footroom", {"output_mw": [52]}, "diesel at 00:00 is"),
        ("footroom", {"charge_mw": [8]}, "battery at 00:00 is"),
        ("sustain", {"energy_mwh": [10]}, "battery at 00:00 is"),
    ],
)
def test_a_spoilt_schedule(said, check, changes, message):
    assert any(found.startswith(message) for found in said(check, **changes))


def test_downward_response_uses_no_headroom_and_inertia_uses_room_below(said):
    # By offer: the diesels' two, the battery's two, the pumps and the turbine.
    assert said("storage_headroom", response_mw=[15, 5, 3, 3, 1, 1], discharge_mw=[5]) == []
    held = {"response_mw": [15, 5, 3, 3, 1, 1], "charge_mw": [4], "synthetic_inertia_mws": [50, 0]}
    assert said("footroom", **held) == ["battery at 00:00 is 1.4 MW short of room below its output"]


def test_always_charges_for_every_tier(said):
    assert said("ufls", "ufls.policy=always") == [
        "cable at 00:00 is not charged for every tier, under `policy = always`"
    ]


def test_without_a_settled_limit_response_must_cover_the_loss(said):
    plain = "system.settled_deviation=none", "system.settle_time=none"
    held = {"response_mw": [15, 5, 3, 1, 1, 1]}
    assert said("steady_state", *plain, **held) == [
        "cable at 00:00 needs 3 MW more response to cover the loss",
        "feeder at 00:00 needs 1 MW more downward response to cover the loss",
    ]
    rare = said("steady_state", *plain, "contingency.cable.credible=false", **held)
    assert [message.split()[0] for message in rare] == ["feeder"]
