import pytest

CASE_C = ("--loss", "1.8GW", "--response", "fast=0.2GW", "--shed", "0.6GW")


@pytest.fixture
def frequency(ufls, cases):
    model = cases / "table_one.ufls"
    return lambda *words: ufls("frequency", model, "--response", "slow=2.4GW", *words)


@pytest.mark.parametrize(
    ("loss", "fast", "shed", "inertia_gws"),
    [(1.6, 0.2, 0, 130.7), (1.8, 0.2, 0, 169.8), (1.8, 0.2, 0.6, 146.35), (1.8, 0.3, 0.6, 127.7)],
    ids="ABCD",
)
def test_table_one(frequency, loss, fast, shed, inertia_gws):
    done = frequency(f"--loss={loss}GW", f"--response=fast={fast}GW", f"--shed={shed}GW", "--json")
    assert done.code == 0
    assert done.json["required_inertia_mws"] == pytest.approx(1000 * inertia_gws, abs=50)
    assert "secure" not in done.json


@pytest.mark.parametrize(
    ("inertia", "sheds", "secure", "code"),
    [("175GWs", False, True, 0), ("150GWs", True, True, 0), ("140GWs", True, False, 5)],
)
def test_inertia_decides_the_verdict(frequency, inertia, sheds, secure, code):
    done = frequency(*CASE_C, "--inertia", inertia, "--json")
    assert (done.json["sheds"], done.json["secure"], done.code) == (sheds, secure, code)
    assert (done.json["nadir_hz"] >= 49.2 - 1e-6) == secure
    # The deficit over the window is 1,800 MW less the mean of the two ramps, 20 and 24 MW.
    assert done.json["rocof_hz_per_s"] == pytest.approx(1756 * 25 / done.json["inertia_mws"])


@pytest.mark.parametrize("inertia", [(), ("--inertia", "150GWs"), ("--inertia", "40GWs")], ids=str)
def test_report(frequency, inertia, snapshot):
    assert frequency(*CASE_C, *inertia).out == snapshot


def test_a_loss_that_no_inertia_secures_is_infeasible(frequency):
    assert "CANNOT BE SECURED" in frequency("--loss", "3GW").out
    done = frequency("--loss", "3GW", "--json")
    assert (done.code, done.json["required_inertia_mws"]) == (3, None)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--loss", "1.8"], "`--loss` needs a power"),
        (["--loss=-1GW"], "zero or more"),
        (["--loss", "1GW", "--inertia", "150GW"], "--inertia"),
        (["--loss", "1GW", "--response", "0.2GW"], "needs a service and a power"),
        (["--loss", "1GW", "--response", "quick=1GW"], "no service `quick`"),
        (["--loss", "1GW", "--response", "slow=1GW"], "gives `slow` twice"),
    ],
)
def test_bad_points(frequency, words, complaint):
    done = frequency(*words)
    assert (done.code, done.out) == (2, "")
    assert complaint in done.err


@pytest.fixture
def with_dynamics(ufls, cases):
    held = ("--response", "governor=12MW", "--response", "fast=3MW", "--response", "high=7MW")
    return lambda *words: ufls("frequency", cases / "all_dynamics.ufls", *held, *words)


def test_installed_relays_trip_stage_by_stage(with_dynamics):
    point = with_dynamics("--loss=21MW", "--inertia=600MWs", "--demand=80MW", "--json").json
    assert [(relay["tier"], relay["shed_mw"]) for relay in point["relays"]] == [(1, 5), (2, 4)]
    assert (point["shed_mw"], point["tripped_mw"], point["tiers_tripped"]) == (19, 9, 2)
    assert point["capacity_mw"] == {"governor": pytest.approx(135 * 12 / 16)}


@pytest.mark.parametrize("loss", ["--loss=12MW", "--loss=-7MW"])
def test_the_inertia_needed_with_dynamics_is_the_edge(with_dynamics, loss):
    words = loss, "--shed=0MW", "--capacity=governor=100MW", "--json"
    needed = with_dynamics(*words).json["required_inertia_mws"]
    point = with_dynamics(*words, f"--inertia={needed}MWs").json
    limits = (48.5, 50) if "=-" not in loss else (50, 51)
    assert (point["nadir_hz"], point["zenith_hz"]) == pytest.approx(limits, abs=1e-4)


def test_the_report_of_a_rise(with_dynamics, snapshot):
    assert with_dynamics("--loss=-7MW", "--inertia=500MWs").out == snapshot


@pytest.mark.parametrize(
    ("option", "complaint"),
    [("--shed=1GW", "the tiers come to 20 MW"), ("--capacity=fast=1MW", "has no `droop`")],
)
def test_bad_points_with_dynamics(with_dynamics, option, complaint):
    done = with_dynamics("--loss=1MW", option)
    assert done.code == 2 and complaint in done.err
