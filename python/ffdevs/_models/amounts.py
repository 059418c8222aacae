"""The numbers that a model gets for `e`, `sigma` and `elapsed`, and for measured values."""

from __future__ import annotations

import dis
import math
import numbers
import operator
import sys
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from .._native import Form
from .refusals import place, refuse

# The most branches that `int`, `round`, `//` or `%` makes.
_MOST_BRANCHES = 1000


class Tape:
    """The answers that the engine has given in this step, so that a replay can be given the same."""

    def __init__(self) -> None:
        self.answers: list[Any] = []
        self.replay: Iterator[Any] | None = None

    def ask(self, question: Callable[..., Any], *arguments: object) -> Any:
        if self.replay is not None:
            return next(self.replay)
        self.answers.append(question(*arguments))
        return self.answers[-1]


tape = Tape()


def form_of(number: object) -> Form | None:
    """The form of a finite number. A float is its shortest decimal."""
    if type(number) is Amount:
        return number._form
    if type(number) is Unknown:
        return None
    if isinstance(number, float):
        return Form.of_float(number) if math.isfinite(number) else None
    if isinstance(number, (int, numbers.Integral)):
        return Form.of_text(str(int(number)))
    if isinstance(number, (numbers.Real, Decimal)) and math.isfinite(number):
        return Form.of_text(str(number))
    return None


def _is_number(other: object) -> bool:
    return isinstance(other, (float, numbers.Real, Decimal))


def _is_negative(form: Form, strict: bool) -> bool:
    if form.is_constant():
        return form.is_negative(strict)
    return bool(tape.ask(form.is_negative, strict))


def _bounds(form: Form) -> tuple[Form, Form]:
    low, high = (form, form) if form.is_constant() else tape.ask(form.bounds)
    return low, high


def _certain(form: Form) -> Form | None:
    """The constant that a form is in every run of this branch, if there is one."""
    low, high = _bounds(form)
    return low if low == high else None


def _modulo_instructions() -> set[bytes]:
    codes = [compile(text, "", "exec") for text in ("a % b", "a %= b")]
    return {
        code.co_code[it.offset : it.offset + 2]
        for code in codes
        for it in dis.get_instructions(code)
        if "MODULO" in it.opname or it.opname == "BINARY_OP"
    }


_MODULO = _modulo_instructions()


def _is_for_text() -> bool:
    """Whether the method that calls this was called by `"%f" % time`, as in a log message."""
    caller = sys._getframe(2)
    return caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2] in _MODULO


def _passing_for_float(_: object) -> type:
    """`isinstance(time, float)` is true, so a `Port(float)` takes one. C code is not fooled, and
    has to ask `__float__`."""
    return float


class Amount:
    """A number that is exact, and may be uncertain. A comparison that can go both ways branches."""

    __slots__ = ("_form",)
    __class__ = property(_passing_for_float)

    def __init__(self, form: Form) -> None:
        self._form = form

    def __add__(self, other: Any) -> Any:
        form = form_of(other)
        return _beyond(operator.add, self, other) if form is None else Amount(self._form.plus(form))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        form = form_of(other)
        return (
            _beyond(operator.sub, self, other) if form is None else Amount(self._form.minus(form))
        )

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> Amount:
        return Amount(_ZERO.minus(self._form))

    def __pos__(self) -> Amount:
        return self

    def __abs__(self) -> Amount:
        return -self if self < 0 else self

    def __mul__(self, other: Any) -> Any:
        if (form := form_of(other)) is None:
            return _beyond(operator.mul, self, other)
        for one, factor in ((self._form, form), (form, self._form)):
            if (constant := _certain(factor)) is not None:
                return Amount(one.times(constant))
        return Unknown("a product of two uncertain numbers")

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        if (form := form_of(other)) is None:
            return _beyond(operator.truediv, self, other)
        if Amount(form) == 0:
            raise ZeroDivisionError("float division by zero")
        if (constant := _certain(form)) is None:
            return Unknown("a division by an uncertain number")
        return Amount(self._form.over(constant))

    def __rtruediv__(self, other: Any) -> Any:
        if (form := form_of(other)) is None:
            return other / self._sign() if _is_number(other) else NotImplemented
        return Amount(form) / self

    def __floordiv__(self, other: Any) -> Any:
        if form_of(other) is None:
            return _beyond(operator.floordiv, self, other)
        ratio = self / other
        whole = ratio._floor() if type(ratio) is Amount else None
        return Unknown("a quotient with very many values") if whole is None else float(whole)

    def __rfloordiv__(self, other: Any) -> Any:
        return NotImplemented if (form := form_of(other)) is None else Amount(form) // self

    def __mod__(self, other: Any) -> Any:
        if (form := form_of(other)) is not None:
            return self - Amount(form) * (self // other)
        if type(other) is Unknown or not _is_number(other):
            return NotImplemented
        return self if math.isinf(other) and self._sign() * other != -math.inf else other

    def __rmod__(self, other: Any) -> Any:
        return NotImplemented if (form := form_of(other)) is None else Amount(form) % self

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __pow__(self, other: Any) -> Any:
        if (form := form_of(other)) is None:
            return float(self) ** other if _is_number(other) else NotImplemented
        base, power = _certain(self._form), _certain(form)
        if base is None or power is None:
            return self if power == _ONE else Unknown("a power of uncertain numbers")
        exponent = Fraction(power.to_text())
        if exponent.denominator == 1 and abs(exponent) <= 64:
            return Amount(Form.of_text(str(Fraction(base.to_text()) ** exponent)))
        return base.to_float() ** power.to_float()

    def __rpow__(self, other: Any) -> Any:
        return NotImplemented if (form := form_of(other)) is None else Amount(form) ** self

    def _compare(self, other: Any, compare: Any, test: Callable[[Form], bool]) -> Any:
        if (form := form_of(other)) is not None:
            return test(self._form.minus(form))
        # No finite number stands differently from 0 to infinity, to NaN or to what is unknown.
        return compare(0.0, other) if _is_number(other) else NotImplemented

    def __lt__(self, other: Any) -> Any:
        return self._compare(other, operator.lt, lambda gap: _is_negative(gap, True))

    def __le__(self, other: Any) -> Any:
        return self._compare(other, operator.le, lambda gap: _is_negative(gap, False))

    def __gt__(self, other: Any) -> Any:
        return self._compare(other, operator.gt, lambda gap: not _is_negative(gap, False))

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, operator.ge, lambda gap: not _is_negative(gap, True))

    def __eq__(self, other: Any) -> Any:
        return self._compare(
            other, operator.eq, lambda gap: not _is_negative(gap, True) and _is_negative(gap, False)
        )

    def __bool__(self) -> bool:
        return bool(self != 0)

    def _sign(self) -> float:
        return -1.0 if self < 0 else 1.0 if self > 0 else 0.0

    def _floor(self) -> int | None:
        """The whole number at or below it, with a branch for each, unless those are too many."""
        low, high = (math.floor(Fraction(end.to_text())) for end in _bounds(self._form))
        if high - low > _MOST_BRANCHES:
            return None
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (low, middle - 1) if self < middle else (middle, high)
        return low

    def __floor__(self) -> int:
        if (whole := self._floor()) is None:
            refuse(f"{place()}{self} is rounded to one of over {_MOST_BRANCHES:,} whole numbers")
        return whole

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __trunc__(self) -> int:
        return math.ceil(self) if self < 0 else math.floor(self)

    def __int__(self) -> int:
        if not _is_for_text():
            return math.trunc(self)
        return int(_bounds(self._form)[0].to_float()) if self._form.has_bounds() else 0

    def __round__(self, digits: int | None = None) -> Any:
        if (constant := _certain(self._form)) is not None:
            rounded = round(Fraction(constant.to_text()), digits)
            return rounded if digits is None else Amount(Form.of_text(str(rounded)))
        if digits is not None:
            return Unknown("an uncertain number that is rounded to some digits")
        whole = math.floor(self + 0.5)
        return whole - 1 if whole % 2 and self + 0.5 == whole else whole

    def _exactly(self, as_what: str) -> Form:
        if (constant := _certain(self._form)) is None:
            refuse(
                f"{place()}an uncertain time or value, {self}, is turned into {as_what}",
                "it can be added, scaled, compared and printed as it is. In the place of"
                " `math.isinf(x)`, write `x == math.inf`",
            )
        return constant

    def __float__(self) -> float:
        if _is_for_text() and not (self._form.has_bounds() and _certain(self._form)):
            return math.nan
        return self._exactly("a float").to_float()

    def __hash__(self) -> int:
        return hash(self._exactly("the key of a dict or a set").to_float())

    def __reduce__(self) -> tuple[Any, ...]:
        return float, (self._exactly("a pickle").to_float(),)

    def __copy__(self) -> Amount:
        return self

    def __deepcopy__(self, _: object) -> Amount:
        return self

    def __getattr__(self, name: str) -> Any:
        """The other methods of a float, such as `is_integer`."""
        if name.startswith("_") or not hasattr(float, name):
            raise AttributeError(f"'float' object has no attribute {name!r}")
        return self if name == "real" else getattr(float(self), name)

    def __format__(self, spec: str) -> str:
        if not self._form.has_bounds():
            return "uncertain"
        low, high = _bounds(self._form)
        ends = [format(end.to_float(), spec) for end in (low, high)]
        return ends[0] if low == high else f"[{ends[0]}, {ends[1]}]"

    def __repr__(self) -> str:
        return format(self)

    def __array_ufunc__(self, function: Any, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy's scalars come here for arithmetic and comparisons."""
        exact = _UFUNCS.get(function.__name__)
        plain = [it.item() if getattr(it, "shape", None) == () else it for it in inputs]
        if exact and method == "__call__" and not options and all(map(_is_number, plain)):
            return exact(*plain)
        floats = [float(it) if type(it) is Amount else it for it in inputs]
        return getattr(function, method)(*floats, **options)


_ZERO, _ONE = Form.of_text("0"), Form.of_text("1")
_UFUNCS: dict[str, Callable[..., Any]] = dict(  # noqa: C408
    add=operator.add, subtract=operator.sub, multiply=operator.mul, divide=operator.truediv,
    less=operator.lt, less_equal=operator.le, greater=operator.gt, greater_equal=operator.ge,
    equal=operator.eq, not_equal=operator.ne, minimum=min, maximum=max, absolute=abs,
    isinf=lambda _: False, isnan=lambda _: False, isfinite=lambda _: True,
)  # fmt: skip


def _beyond(calculate: Callable[[Any, Any], Any], amount: Amount, other: Any) -> Any:
    """The result with what is no finite number. Beside infinity, only an amount's sign counts."""
    if type(other) is Unknown:
        return other
    if not _is_number(other):
        return NotImplemented
    needs_sign = calculate in (operator.mul, operator.floordiv)
    return calculate(amount._sign() if needs_sign else 0.0, float(other))


class Unknown:
    """A number that is not linear in the uncertain times, such as a throughput.

    It may be kept, printed and computed with. The question is refused only if something hangs on it.
    """

    __slots__ = ("what", "where")
    __class__ = property(_passing_for_float)

    def __init__(self, what: str, where: str | None = None) -> None:
        self.what, self.where = what, place() if where is None else where

    def refuse(self, *_: object) -> NoReturn:
        refuse(
            f"{self.where or place()}what the model does hangs on {self.what},"
            " which cannot be followed exactly",
            "a comparison can often be turned round: `a / b < c` is `a < c * b`",
        )

    def _absorb(self, *_: object) -> Unknown:
        return self

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __pow__ = __rpow__ = _absorb
    __truediv__ = __rtruediv__ = __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _absorb
    __neg__ = __pos__ = __abs__ = __round__ = __copy__ = __deepcopy__ = _absorb
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __bool__ = __hash__ = refuse
    __floor__ = __ceil__ = __trunc__ = __getitem__ = refuse
    __array_ufunc__ = None

    def __float__(self) -> float:
        return math.nan if _is_for_text() else self.refuse()

    def __int__(self) -> int:
        return 0 if _is_for_text() else self.refuse()

    def __format__(self, _: str) -> str:
        return "unknown"

    def __repr__(self) -> str:
        return "unknown"
