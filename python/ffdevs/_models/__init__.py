"""Runs a model of xDEVS or PythonPDEVS in the engine, as it is. Neither simulator is imported.

| file | job |
|---|---|
| `prepared` | makes a model ready for a question, and leaves it as it was |
| `structure` | its parts, ports and routes |
| `simulators` | what each simulator calls, and when |
| `driver` | one step: outputs, routing, transitions, and a replay to check them |
| `memory` | the model's objects between steps: frozen, or alive under fork |
| `copying` | how objects of each class are frozen and shown |
| `amounts` | the numbers that stand for times |
| `code`, `outside` | what the model's code names, and the state that it keeps outside its parts |
| `refusals` | what cannot be explored |
"""

from .driver import Row
from .prepared import ONE_AT_A_TIME, Prepared, Wishes
from .refusals import NeedsFork

__all__ = ["ONE_AT_A_TIME", "NeedsFork", "Prepared", "Row", "Wishes"]
