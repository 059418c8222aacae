"""Models of xDEVS for the tests."""

from collections import deque

from xdevs.models import Atomic, Coupled, Port


class Part(Atomic):
    """A passive part, with the inputs and outputs that its class names."""

    inputs, outputs = ("job",), ("done",)

    def __init__(self, name=None, **attributes):
        super().__init__(name)
        for port in self.inputs:
            self.add_in_port(Port(None, port))
        for port in self.outputs:
            self.add_out_port(Port(None, port))
        vars(self).update(attributes)

    def initialize(self):
        pass

    def exit(self):
        pass

    def lambdaf(self):
        pass

    def deltint(self):
        self.passivate()

    def deltext(self, e):
        self.continuef(e)


def reacting(deltext, **attributes):
    """The part `P`, whose external transition is this function."""
    return type("P", (Part,), {"deltext": deltext})(**attributes)


def coupled(name, parts, wires, inputs=("job",), outputs=("done",)):
    """Each wire is `"from to"`, where an end is `part.port` or a port of the whole."""
    whole = Coupled(name)
    for port in inputs:
        whole.add_in_port(Port(None, port))
    for port in outputs:
        whole.add_out_port(Port(None, port))
    for part in parts:
        whole.add_component(part)
    named = {part.name: part for part in parts}
    for wire in wires:
        (sender, _, source), (receiver, _, target) = (end.rpartition(".") for end in wire.split())
        whole.add_coupling(
            named[sender].output[source] if sender else whole.input[source],
            named[receiver].input[target] if receiver else whole.output[target],
        )
    return whole


class Processor(Part):
    """The ready model `processor`."""

    def __init__(self, name="Processor", service=3):
        super().__init__(name, service=service, queued=0, phase="idle")

    def lambdaf(self):
        self.output["done"].add(1)

    def deltint(self):
        if self.queued:
            self.queued -= 1
            self.hold_in("busy", self.service)
        else:
            self.passivate("idle")

    def deltext(self, e):
        self.continuef(e)
        for _ in self.input["job"].values:
            if self.phase == "idle":
                self.hold_in("busy", self.service)
            else:
                self.queued += 1


class Order:
    def __init__(self, size):
        self.size, self.taken_at = size, None


class Desk(Part):
    """Stamps each order that the oven has been handed too, and knows it when it comes back."""

    inputs, outputs = ("job", "back"), ()

    def __init__(self):
        super().__init__("desk", clock=0, open=[], waited=0, late=0)

    def deltext(self, e):
        self.clock += e
        for order in self.input["back"].values:
            self.open.remove(order)
            self.waited += self.clock - order.taken_at
            self.late += self.clock - order.taken_at > 5
        for order in self.input["job"].values:
            order.taken_at = self.clock
            self.open.append(order)


class Oven(Part):
    def __init__(self):
        super().__init__("oven", orders=deque())

    @property
    def length(self):
        return len(self.orders)

    def lambdaf(self):
        self.output["done"].add(self.orders[0])

    def deltint(self):
        self.orders.popleft()
        self.deltext(0, is_new=False)

    def deltext(self, e, is_new=True):
        was_baking = is_new and len(self.orders) > 0
        self.orders.extend(self.input["job"].values if is_new else ())
        if was_baking:
            self.continuef(e)
        elif self.orders:
            self.hold_in("baking", self.orders[0].size)
        else:
            self.passivate()


def bakery():
    kitchen = coupled("kitchen", [Oven()], ["job oven.job", "oven.done done"])
    wires = ["job desk.job", "job kitchen.job", "kitchen.done desk.back", "kitchen.done done"]
    return coupled("bakery", [Desk(), kitchen], wires)


def order(row):
    return Order(row.value)


def jobs(*times, **columns):
    return [{"time": time, "port": "job", **columns} for time in times]
