"""Stands in for PythonPDEVS, which is not on PyPI: the names that a model of it uses."""

import math


class Port:
    def __init__(self, name):
        self.name, self.outline, self.z_functions = name, [], {}


class BaseDEVS:
    def __init__(self, name):
        self.name, self.parent, self.IPorts, self.OPorts = name, None, [], []

    def addInPort(self, name):
        self.IPorts.append(Port(name))
        return self.IPorts[-1]

    def addOutPort(self, name):
        self.OPorts.append(Port(name))
        return self.OPorts[-1]

    def modelTransition(self, state):
        return False


class AtomicDEVS(BaseDEVS):
    elapsed, state = 0.0, None

    def timeAdvance(self):
        return math.inf

    def outputFnc(self):
        return {}

    def intTransition(self):
        return self.state

    def extTransition(self, inputs):
        return self.state

    def confTransition(self, inputs):
        self.state = self.intTransition()
        return self.extTransition(inputs)


class CoupledDEVS(BaseDEVS):
    def __init__(self, name):
        super().__init__(name)
        self.component_set = []

    def addSubModel(self, part):
        part.parent = self
        self.component_set.append(part)
        return part

    def connectPorts(self, source, target, z=None):
        source.outline.append(target)
        source.z_functions[target] = z

    def select(self, due):
        return due[0]
