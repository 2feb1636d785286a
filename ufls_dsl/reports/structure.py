"""The shape of a compiled problem."""

from ufls_dsl.reports.blocks import Column, Facts, Note, Part, Section, Table, list_section
from ufls_dsl.reports.formatting import count, decimals_for, fixed, percent, power
from ufls_dsl.reports.terms import CONSERVATIVENESS, GUARD
from ufls_dsl.results.data.structure import LevelCone, Structure, Tangent

_MOST_CONTINGENCIES = 3
_KINDS = {"=": "equality", "≤": "inequality"}
_FORMS = {
    "paper": "Each cone is Z ≥ g·√(X² + Y²) + c, in GW, s and Hz. It touches the true boundary "
    "at Z = point.",
    "tight": "Each tangent is w ≥ g·p + c, in MW, where p is the part of the loss left to the "
    "slowest service. It touches the true boundary at p = point.",
}


def describe_structure(structure: Structure) -> Part:
    names = list(dict.fromkeys(cone.contingency for cone in structure.cones))
    return [
        _outline(structure),
        _variables(structure),
        _constraints(structure),
        *(_cones(structure, name) for name in names[:_MOST_CONTINGENCIES]),
        _other_cones(structure, names[_MOST_CONTINGENCIES:]),
        Note(f"{_FORMS[structure.convexification]} {CONSERVATIVENESS} {GUARD}")
        if structure.cones
        else None,
        list_section("Notes", structure.notes),
    ]


def _outline(structure: Structure) -> Section:
    tree = f"{count(structure.steps, 'step')}, {count(structure.scenarios, 'scenario')}"
    whole = "at every node"
    if structure.whole_unit_nodes < structure.nodes:
        whole = f"at {count(structure.whole_unit_nodes, 'node')}; the rest are a relaxed look-ahead"
    rows = [("Tree", f"{count(structure.nodes, 'node')}: {tree}"), ("Whole units", whole)]
    if structure.cones:
        cones = "cones replaced by chords" if structure.chords else "second-order cones"
        rows.append(("Convexification", f"{structure.convexification}, with {cones}"))
    return Section(f"Structure of {structure.system}", Facts(rows))


def _variables(structure: Structure) -> Section:
    families = structure.variables
    sizes = [family.size for family in families]
    integers = [family.integers for family in families]
    return Section(
        "Variables",
        Table(
            Column("Family", [*(family.name for family in families), "Total"], words=True),
            Column("Size", [fixed(size) for size in (*sizes, sum(sizes))]),
            Column("Integer", [fixed(n) if n else "" for n in (*integers, sum(integers))]),
            total=True,
        ),
    )


def _constraints(structure: Structure) -> Section:
    families = structure.constraints
    sizes = [family.size for family in families]
    kinds = [_KINDS.get(family.kind, family.kind) for family in families]
    return Section(
        "Constraints",
        Table(
            Column("Family", [*(family.name for family in families), "Total"], words=True),
            Column("Kind", [*kinds, ""], words=True),
            Column("Size", [fixed(size) for size in (*sizes, sum(sizes))]),
            total=True,
        ),
    )


def _cones(structure: Structure, contingency: str) -> Section:
    """A row for each tangent. What belongs to the whole level is on its first row."""
    rows: list[tuple[LevelCone | None, Tangent | None]] = [
        (cone if index == 0 else None, tangent)
        for cone in structure.cones
        if cone.contingency == contingency
        for index, tangent in enumerate(cone.tangents or (None,))
    ]
    cones, tangents = [cone for cone, _ in rows], [tangent for _, tangent in rows]
    big_m = [cone.big_m if cone else None for cone in cones]
    return Section(
        f"Nadir condition for {contingency}, at the first step",
        Table(
            Column("Tiers", [str(cone.level) if cone else "" for cone in cones]),
            Column("Armed", [power(cone.shed_mw) if cone else "" for cone in cones]),
            _aligned("Point", [tangent.point if tangent else None for tangent in tangents]),
            _aligned("g", [tangent.g if tangent else None for tangent in tangents]),
            _aligned("c", [tangent.c if tangent else None for tangent in tangents]),
            _aligned("Big-M", big_m),
            Column(
                ["Worst", "conservativeness"],
                [percent(cone.worst_conservativeness, 2) if cone else "" for cone in cones],
            ),
        ),
    )


def _other_cones(structure: Structure, names: list[str]) -> Section | None:
    cones = [cone for cone in structure.cones if cone.contingency in names]
    if not cones:
        return None
    worst = max(cones, key=lambda cone: cone.worst_conservativeness)
    rows = [
        ("Tangents", fixed(sum(len(cone.tangents) for cone in cones))),
        (
            "Worst conservativeness",
            f"{percent(worst.worst_conservativeness, 2)}, for {worst.contingency}",
        ),
    ]
    others = count(len(names), "other contingency", "other contingencies")
    return Section(f"Nadir condition for {others}", Facts(rows))


def _aligned(header: str, values: list[float | None]) -> Column | None:
    sizes = [abs(value) for value in values if value is not None]
    if not sizes:
        return None
    decimals = decimals_for(max(sizes), 4)
    return Column(header, ["" if value is None else fixed(value, decimals) for value in values])
