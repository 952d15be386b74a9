"""Run a plant without the grid by a simple rule, step by step, in many outages at once."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ...cases.schema import Appliance, Converter, Renewable, Store
from ..heuristics.order import downstream_first
from .parts import Load, Machine, Part, Reading, Reservoir, Supplier
from .plant import FixedPlant

_MOST_SWEEPS = 6  # over the carriers. A step that has not balanced by then counts as short


class Rule(NamedTuple):
    """A way to run the plant. Each is feasible wherever it balances, and none is always best."""

    tanks_first: bool = True
    """Tanks empty before heat pumps and chillers draw on other stores."""
    stores: Literal["refill", "spend", "drain"] = "refill"
    """Spare capacity refills them; or they are spent before a unit starts; or they are emptied
    into whatever will take it, to leave room for a minimum load."""
    fill: float = 1.0
    """Of what the stores may hold at the start."""
    waits: bool = False
    """Appliances put off their day's kWh for as long as they can."""


class Island:
    def __init__(self, plant: FixedPlant, rule: Rule, count: int) -> None:
        self._plant, self._rule, hours = plant, rule, plant.starts.days.step_hours
        self._carriers = downstream_first(plant.case)
        self._slight = plant.noise_kw / len(self._carriers)
        self._machines: list[Machine] = []
        self._stores: list[Reservoir] = []
        self._loads: list[Load] = []
        for name, unit, size in plant.built():
            if isinstance(unit, Converter):
                self._machines.append(Machine(name, unit, size, count, hours))
            elif isinstance(unit, Store):
                least = unit.min_level * size * (not plant.starts.outage.use_min_level)
                most = plant.reserves.get(name, unit.max_level * size)
                level = np.full(count, least + rule.fill * (most - least))
                power = plant.case.power_of(name, plant.sizes)
                self._stores.append(Reservoir(name, unit, size, power, least, level, hours))
            elif isinstance(unit, Appliance):
                waits = rule.waits and name in plant.may_wait
                self._loads.append(Load(name, unit.carrier, waits, hours))
        self._machines += [Machine("", unit, size, count, hours) for unit, size in plant.links()]
        # A slow store goes first, which keeps a quick one for the peaks; or else a leaky one.
        self._stores.sort(
            key=lambda s: s.power / s.size if rule.tanks_first else -s.unit.loss_per_hour
        )
        # Heat that is left over drives a chiller before electricity does.
        self._machines.sort(key=lambda machine: machine.unit.input_carrier == "electricity")

    def keep(self, kept: np.ndarray) -> None:
        parts: list[Part] = [*self._machines, *self._stores, *self._loads]
        for part in parts:
            part.keep(kept)

    def run_step(self, read: Reading, step: int) -> np.ndarray:
        """The kW in each outage that are short or have nowhere to go."""
        self._open(read, step)
        error = self._sweep()
        if self._rule.stores == "refill" and self._stores:
            self._refill()
            error = self._error()
        self._is_open = error > self._slight
        for _ in range(_MOST_SWEEPS):
            if not self._is_open.any():
                break
            before, error = error, self._sweep()
            self._is_open &= (error > self._slight) & (error != before)
        parts: list[Machine | Reservoir] = [*self._machines, *self._stores]
        for part in parts:
            error = np.where(part.is_stuck, error + part.size, error)
            part.close()
        return error

    def _open(self, read: Reading, step: int) -> None:
        self._net = {carrier: -read(f"demand.{carrier}") for carrier in self._carriers}
        """kW that are over, with all the sun and all recovered heat."""
        self._is_open = np.ones(len(self._net["heat"]), bool)
        """Where flows may still move. A further sweep could upset a balance that is found."""
        self._sun = {carrier: 0 * net for carrier, net in self._net.items()}
        for name, unit, size in self._plant.built():
            if isinstance(unit, Renewable):
                sun = size * read(f"yield.{name}") * read(f"available.{name}")
                self._sun[unit.carrier] += sun
                self._net[unit.carrier] += sun
        for load in self._loads:
            self._net[load.carrier] -= load.drawn(read, step)
        for store in self._stores:
            store.open(read)
            self._net[store.carrier] += store.output
            if self._rule.stores == "drain":
                self._set(store, store.high)
        for machine in self._machines:
            machine.open(read, step)
            self._net[machine.carrier] += machine.output
            for carrier, kw in machine.others.items():
                self._net[carrier] += kw
            if not machine.unit.input_carrier:
                # Flat out, its heat is there to be planned with. It is turned down later.
                refills = self._rule.stores == "refill"
                wanted = machine.high if refills else machine.low * bool(step)
                self._set(machine, machine.nearest(wanted * machine.was_on))

    def _sweep(self) -> np.ndarray:
        for carrier in self._carriers:
            if self._where(-self._net[carrier]).any():
                self._cover(carrier)
            if self._where(self._net[carrier]).any():
                self._absorb(carrier)
        return self._error()

    def _cover(self, carrier: str) -> None:
        burners, driven, stores = self._suppliers(carrier)
        if self._rule.stores != "refill":
            self._raise(stores)
        for machine in burners * (len(burners) > 1):  # those that run go before any that must start
            short = np.minimum(self._net[carrier], 0) * (machine.output > 0)
            self._set(machine, machine.nearest(machine.output - short))
        self._raise(burners)
        for machine in driven:
            self._raise_on_spare(machine, -self._net[carrier])
        self._raise([*stores, *driven] if self._rule.tanks_first else [*driven, *stores])
        self._shift_to_others(carrier, is_short=True)

    def _absorb(self, carrier: str) -> None:
        burners, driven, stores = self._suppliers(carrier)
        drains = self._rule.stores == "drain"
        for part in [*stores * (not drains), *driven[::-1]]:
            self._set(part, part.nearest(part.output - np.maximum(self._net[carrier], 0)))
        # A surplus of electricity may end in a tank, but not the other way round.
        self._lower([*burners[::-1], *stores * (carrier != "electricity")])
        if not self._where(self._excess(carrier)).any():
            return
        machines = [*driven, *burners[::-1]]
        self._stop(machines, if_replaced=True, if_enough=True)
        self._shift_to_others(carrier, is_short=False)
        self._lower(stores)
        self._stop(machines, if_replaced=True)
        self._stop(machines)

    def _stop(
        self, machines: list[Machine], if_replaced: bool = False, if_enough: bool = False
    ) -> None:
        """Perhaps only a unit that the others can replace, or whose stop ends the surplus."""
        for machine in (own for own in machines if own.unit.min_load):
            excess = self._excess(machine.carrier)
            stops = self._where(excess) & machine.may_stop & (machine.output > 0)
            if if_replaced:
                room = sum(other.high - other.output for other in machines if other is not machine)
                stops &= machine.output <= self._net[machine.carrier] + room
            if if_enough:
                stops &= machine.output >= excess
            machine.low, machine.high = machine.low * ~stops, machine.high * ~stops
            self._set(machine, machine.output * ~stops)
            for other in (own for own in self._machines if own.side == machine.carrier):
                other.release(stops)

    def _refill(self) -> None:
        for carrier in self._carriers[::-1]:
            burners, driven, stores = self._suppliers(carrier)
            for store in stores:
                if not self._where(store.room_to_fall()).any():
                    continue
                for machine in burners:
                    wanted = np.maximum(store.room_to_fall() - self._net[carrier], 0)
                    self._set(machine, machine.nearest(machine.output + wanted * machine.was_on))
                for machine in driven:
                    self._raise_on_spare(machine, store.room_to_fall() - self._net[carrier])
                self._set(store, store.nearest(store.output - np.maximum(self._net[carrier], 0)))

    def _shift_to_others(self, carrier: str, is_short: bool) -> None:
        """Move the units that give or draw it on the side, as far as their rivals can make up.

        They are then held there for the step, so that the next sweep turns to those rivals.
        """
        for machine in (m for m in self._machines[::-1] if m.side == carrier):
            gap = np.minimum(self._net[carrier], 0) if is_short else self._excess(carrier)
            is_needed = self._where(abs(gap))
            if not is_needed.any():
                continue
            own, output = machine.carrier, machine.output
            rivals = [p for parts in self._suppliers(own) for p in parts if p is not machine]
            wanted = machine.output_at(machine.side_kw - gap)
            if is_short == bool(machine.unit.input_carrier):
                room = self._net[own] + sum(part.high - part.output for part in rivals)
                wanted = np.minimum(np.maximum(wanted, output - room), output)
                wanted = machine.nearest(wanted) * ~(machine.may_stop & (wanted <= 0))
                machine.high = np.where(is_needed, wanted, machine.high)
                machine.low = np.minimum(machine.low, machine.high)
            else:
                room = self._room(own, rivals)
                wanted = machine.nearest(np.maximum(np.minimum(wanted, output + room), output))
                machine.low = np.where(is_needed, np.maximum(wanted, machine.low), machine.low)
            self._set(machine, np.where(is_needed, wanted, output))

    def _raise(self, parts: Iterable[Supplier]) -> None:
        for part in parts:
            self._set(part, part.nearest(part.output - np.minimum(self._net[part.carrier], 0)))

    def _lower(self, parts: Iterable[Supplier]) -> None:
        for part in parts:
            self._set(part, part.nearest(part.output - self._excess(part.carrier)))

    def _room(self, carrier: str, parts: Iterable[Supplier]) -> np.ndarray:
        """The kW more that it can take, if these give way as far as their input has another use."""
        room = self._free(carrier) - self._net[carrier]
        for part in parts:
            fall = part.room_to_fall()
            if isinstance(part, Machine) and (source := part.unit.input_carrier):
                burners, _, stores = self._suppliers(source)
                least = part.output_at(part.side_kw + self._room(source, [*burners, *stores]))
                fall = np.clip(part.output - least, 0, fall)
            room = room + fall
        return room

    def _raise_on_spare(self, machine: Machine, kw: np.ndarray) -> None:
        """With no more input than can be had without a store."""
        assert machine.side is not None
        burners = self._suppliers(machine.side)[0]
        spare = self._net[machine.side] + sum(own.high - own.output for own in burners)
        most = machine.output_at(machine.side_kw - spare)
        wanted = np.maximum(np.minimum(machine.output + kw, most), machine.output)
        self._set(machine, machine.nearest(wanted))

    def _set(self, part: Supplier, output: np.ndarray) -> None:
        if not (is_moved := self._is_open & (output != part.output)).any():
            return
        output = np.where(is_moved, output, part.output)
        self._net[part.carrier] += output - part.output
        part.output = output
        if isinstance(part, Machine):
            before, part.others = part.others, part.others_at(output)
            for carrier, kw in part.others.items():
                self._net[carrier] += kw - before[carrier]

    def _where(self, kw: np.ndarray) -> np.ndarray:
        """The outages in which these kW are worth a move."""
        return self._is_open & (kw > self._slight)

    def _suppliers(self, carrier: str) -> tuple[list[Machine], list[Machine], list[Reservoir]]:
        """Those that burn fuel, those that another carrier drives, and the stores."""
        machines = [machine for machine in self._machines if machine.carrier == carrier]
        return (
            [machine for machine in machines if not machine.unit.input_carrier],
            [machine for machine in machines if machine.unit.input_carrier],
            [store for store in self._stores if store.carrier == carrier],
        )

    def _free(self, carrier: str) -> np.ndarray:
        """What may be curtailed or vented."""
        vented = (m.others[carrier] for m in self._machines if carrier in m.vents)
        return sum(vented, self._sun[carrier])

    def _excess(self, carrier: str) -> np.ndarray:
        return np.maximum(self._net[carrier] - self._free(carrier), 0)

    def _error(self) -> np.ndarray:
        return np.sum([self._excess(c) - np.minimum(self._net[c], 0) for c in self._net], axis=0)
