"""Seeded one-bus networks in PyPSA's terms, as plain data, and written in PyPSA's layouts."""

import random

import pandas as pd

LISTS = {
    "Bus": "buses",
    "Generator": "generators",
    "Load": "loads",
    "StorageUnit": "storage_units",
    "Store": "stores",
}


def random_network(seed, steps=12, units=4):
    """The snapshots' weights, and the attributes of each component. A list is a series."""
    draw = random.Random(seed)

    def between(low, high):
        return round(low + (high - low) * draw.random(), 3)

    def whole(low, high):
        return low + int((high - low + 1) * draw.random())

    def series(low, high):
        return [between(low, high) for _ in range(steps)]

    def some(chance, **attributes):
        return {name: value for name, value in attributes.items() if draw.random() < chance}

    hours = (1, 1, 0.5, 2, 3)[whole(0, 4)]
    times = pd.date_range("2030-01-01", periods=steps, freq=f"{hours * 60:g}min", name="snapshot")
    objective = (hours, hours, 7 * hours, series(1, 5))[whole(0, 3)]
    weights = pd.DataFrame({"objective": objective, "stores": hours, "generators": hours}, times)

    generators = {
        "wind": {"carrier": "wind", "p_nom": between(50, 200), "p_max_pu": series(0, 1)}
        | some(0.3, marginal_cost=between(-5, 5)),
        "base": {"carrier": "coal", "p_nom": between(20, 50), "marginal_cost": between(10, 60)}
        | some(0.4, p_min_pu=0.2, ramp_limit_up=0.3, ramp_limit_down=0.4, p_max_pu=0.9),
        "shedding": {"p_nom": 1e6, "sign": 1e-3, "marginal_cost": 0.5},
    }
    for number in range(units):
        size = between(40, 110)
        history = {"up_time_before": whole(0, 3)} | some(0.3, down_time_before=whole(1, 2))
        generators[f"gas {number}"] = (
            {"carrier": "gas", "committable": True, "p_nom": size, "p_min_pu": between(0.1, 0.5)}
            | {"marginal_cost": series(30, 90) if draw.random() < 0.2 else between(30, 90)}
            | some(0.7, start_up_cost=between(0, 900), stand_by_cost=between(0, 300))
            | some(0.6, min_up_time=whole(1, 4), min_down_time=whole(1, 4))
            | some(0.5, shut_down_cost=between(0, 400), p_init=round(0.6 * size, 3))
            | some(0.5, ramp_limit_up=between(0.2, 0.8), ramp_limit_down=between(0.2, 0.8))
            | some(0.4, ramp_limit_start_up=between(0.4, 1), ramp_limit_shut_down=between(0.4, 1))
            | some(0.2, p_max_pu=series(0.7, 1))
            | history
        )
    storage = {}
    for number in range(whole(1, 2)):
        size, length = between(20, 50), between(1, 4)
        storage[f"battery {number}"] = (
            {"p_nom": size, "max_hours": length, "cyclic_state_of_charge": draw.random() < 0.4}
            | {"state_of_charge_initial": size * length * min(between(0, 1.3), 1)}
            | some(0.8, efficiency_store=between(0.7, 1), efficiency_dispatch=between(0.7, 1))
            | some(0.3, standing_loss=between(0, 0.05), marginal_cost=between(0, 20))
            | some(0.3, inflow=series(0, 15), p_min_pu=between(-1, 0))
        )
    tank = {"e_nom": 40.0, "e_initial": between(8, 40), "e_cyclic": draw.random() < 0.5}
    components = {
        "Bus": {"grid": {}},
        "Generator": generators,
        "Load": {"town": {"p_set": series(110, 260)}, "works": {"p_set": between(0, 30)}},
        "StorageUnit": storage,
        "Store": some(0.4, tank=tank | some(0.5, e_min_pu=0.1, standing_loss=0.02)),
    }
    return weights, components


def tables_of(components):
    """By PyPSA's name for each list: its static table, and its series by attribute."""
    for kind, items in components.items():
        static, series = {}, {}
        for name, attributes in items.items():
            static[name] = {"carrier": "AC"} if kind == "Bus" else {"bus": "grid"}
            for attribute, value in attributes.items():
                if isinstance(value, list):
                    series.setdefault(attribute, {})[name] = value
                else:
                    static[name][attribute] = value
        if items:
            table = pd.DataFrame(list(static.values()), pd.Index(list(static), name="name"))
            frames = {attribute: pd.DataFrame(each) for attribute, each in series.items()}
            yield LISTS.get(kind, kind), table, frames


def write_folder(folder, weights, components):
    folder.mkdir()
    weights.reset_index().to_csv(folder / "snapshots.csv")
    for kind, table, series in tables_of(components):
        table.to_csv(folder / f"{kind}.csv")
        for attribute, frame in series.items():
            frame.to_csv(folder / f"{kind}-{attribute}.csv")
    return folder


def write_netcdf(path, weights, components):
    import netCDF4

    with netCDF4.Dataset(path, "w") as dataset:

        def put(name, dimensions, values):
            if dimensions == (name,):
                dataset.createDimension(name, len(values))
            if isinstance(values.flat[0], str):
                variable = dataset.createVariable(name, str, dimensions)
                variable[:] = values.astype(object)
            else:
                variable = dataset.createVariable(name, "f8", dimensions)
                variable[:] = values.astype(float)
            return variable

        put("snapshots", ("snapshots",), pd.RangeIndex(len(weights)).to_numpy())
        minutes = (weights.index - weights.index[0]).total_seconds().to_numpy() / 60
        put(
            "snapshots_snapshot", ("snapshots",), minutes
        ).units = f"minutes since {weights.index[0]}"
        for name, column in weights.items():
            put(f"snapshots_{name}", ("snapshots",), column.to_numpy())
        for kind, table, series in tables_of(components):
            put(f"{kind}_i", (f"{kind}_i",), table.index.to_numpy())
            for name, column in table.items():
                column = column.fillna("") if name == "carrier" else column
                put(f"{kind}_{name}", (f"{kind}_i",), column.to_numpy())
            for attribute, frame in series.items():
                name = f"{kind}_t_{attribute}"
                put(f"{name}_i", (f"{name}_i",), frame.columns.to_numpy())
                put(name, ("snapshots", f"{name}_i"), frame.to_numpy())
    return path
