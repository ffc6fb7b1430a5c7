"""Sixteen numbers at a time, for kernels: a walker's neighbours, or the origins of a search.

``Numbers`` are 16 floats of 4 bytes, ``Reals`` of 8 bytes, ``Wholes`` are integers of 8 bytes, and
``Flags`` are truth values. Arithmetic and comparisons
work on each, as on arrays, and a plain number stands for 16 of itself. They are LLVM's own vectors,
which it fits to any processor. Sums are taken in a fixed order, so all processors agree.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .compiled import inlined

WIDTH = 16
Numbers = Any
Reals = Any
Wholes = Any
Flags = Any

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FLOATS, _INTS, _BITS = (ir.VectorType(kind, WIDTH) for kind in (_FLOAT, _INT, ir.IntType(1)))


class _Vector(types.Type):
    def __init__(self, name: str, item: Any, lowered: Any) -> None:
        super().__init__(name)
        self.item, self.lowered = item, ir.VectorType(lowered, WIDTH)


_numbers, _flags = (
    _Vector("Numbers", types.float32, _FLOAT),
    _Vector("Flags", types.boolean, ir.IntType(1)),
)
_reals, _wholes = (
    _Vector("Reals", types.float64, ir.DoubleType()),
    _Vector("Wholes", types.int64, ir.IntType(64)),
)
_OF_ITEMS = {own.item: own for own in (_numbers, _reals, _wholes)}
register_model(_Vector)(lambda manager, own: models.PrimitiveModel(manager, own, own.lowered))


def _kind_among(kinds: Sequence[Any]) -> Any:
    """The kind of vector that the plain numbers among these stand for."""
    return next((kind for kind in kinds if kind in (_reals, _wholes)), _numbers)


def _on_each(work: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def widened(kind: Any, value: Any) -> Any:
            if isinstance(kind, _Vector):
                return value
            own = _flags if isinstance(kind, types.Boolean) else _kind_among(signature.args)
            item = context.cast(builder, value, kind, own.item)
            one = builder.insert_element(own.lowered(None), item, _INT(0))
            return builder.shuffle_vector(one, one, _INTS([0] * WIDTH))

        return work(builder, *map(widened, signature.args, arguments))

    return generate


def _operator(name: str, work: Callable[..., Any], *kinds: Any, compares: bool = False) -> None:
    """Teach numba an operator for these kinds of vector, also as in ``+=``."""

    def result(one: Any, other: Any) -> Any:
        own = {kind for kind in (one, other) if isinstance(kind, _Vector)}
        return (_flags if compares else own.pop()) if len(own) == 1 and own <= set(kinds) else None

    for function in filter(None, (getattr(operator, f"__{i}{name}__", None) for i in ("", "i"))):
        type_callable(function)(lambda _context: result)
        for plain in (_Vector, types.Number, types.Boolean):
            for pair in {(_Vector, plain), (plain, _Vector)}:
                lower_builtin(function, *pair)(_on_each(work))


def _compare(builder: Any, sign: str, one: Any, other: Any) -> Any:
    whole = isinstance(one.type.element, ir.IntType)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)(sign, one, other)


def _either(for_reals: str, for_wholes: str) -> Callable[..., Any]:
    def work(builder: Any, one: Any, other: Any) -> Any:
        whole = isinstance(one.type.element, ir.IntType)
        return getattr(builder, for_wholes if whole else for_reals)(one, other)

    return work


for _name, _instructions in {
    "add": ("fadd", "add"),
    "sub": ("fsub", "sub"),
    "mul": ("fmul", "mul"),
    "truediv": ("fdiv", "sdiv"),
}.items():
    _operator(_name, _either(*_instructions), _numbers, _reals, _wholes)
for _name, _sign in (("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("eq", "==")):
    _work = partial(lambda sign, builder, *two: _compare(builder, sign, *two), _sign)
    _operator(_name, _work, _numbers, _reals, _wholes, compares=True)
_operator("and", ir.IRBuilder.and_, _flags, _wholes)
_operator("or", ir.IRBuilder.or_, _flags, _wholes)
type_callable(operator.invert)(lambda _context: lambda own: own if own == _flags else None)
lower_builtin(operator.invert, _Vector)(
    _on_each(lambda builder, own: builder.xor(own, _BITS([1] * WIDTH)))
)


def _call(builder: Any, name: str, argument: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
    return builder.call(function, [argument])


def _pick(builder: Any, sign: str, one: Any, other: Any) -> Any:
    return builder.select(_compare(builder, sign, one, other), one, other)


def _folded(builder: Any, own: Any, work: Callable[[Any, Any], Any]) -> Any:
    for half in (8, 4, 2, 1):
        own = work(own, builder.shuffle_vector(own, own, _INTS([n ^ half for n in range(WIDTH)])))
    first = builder.extract_element(own, _INT(0))
    return builder.fpext(first, ir.DoubleType()) if first.type == _FLOAT else first


def _function(result: Any, count: int, work: Callable[..., Any]) -> Any:
    """With None as the ``result``, it is of the kind of its arguments."""

    def signature(*kinds: Any) -> Any:
        return (result or _kind_among(kinds))(*kinds), _on_each(work)

    def one(_context: Any, a: Any) -> Any:
        return signature(a)

    def two(_context: Any, a: Any, b: Any) -> Any:
        return signature(a, b)

    def three(_context: Any, a: Any, b: Any, c: Any) -> Any:
        return signature(a, b, c)

    return intrinsic((one, two, three)[count - 1])


def _power_of_two(builder: Any, whole: Any) -> Any:
    exponent = builder.add(builder.fptosi(whole, _INTS), _INTS([127] * WIDTH))
    return builder.bitcast(builder.shl(exponent, _INTS([23] * WIDTH)), _FLOATS)


def _count(builder: Any, flags: Any) -> Any:
    return builder.ctpop(_as_bits(builder, flags))


def _as_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))


sqrt = _function(_numbers, 1, lambda builder, own: _call(builder, "sqrt", own))
absolute = _function(_numbers, 1, lambda builder, own: _call(builder, "fabs", own))
minimum = _function(None, 2, lambda builder, one, other: _pick(builder, "<", one, other))
maximum = _function(None, 2, lambda builder, one, other: _pick(builder, ">", one, other))
where = _function(None, 3, ir.IRBuilder.select)
total = _function(types.float64, 1, lambda builder, own: _folded(builder, own, builder.fadd))
least = _function(
    types.float64,
    1,
    lambda builder, own: _folded(builder, own, lambda *two: _pick(builder, "<", *two)),
)
count = _function(types.int64, 1, _count)
as_bits = _function(types.int64, 1, _as_bits)
_floor = _function(_numbers, 1, lambda builder, own: _call(builder, "floor", own))
_two_to_the = _function(_numbers, 1, _power_of_two)


@inlined
def exp(power: Numbers) -> Numbers:
    """Within a few millionths, for powers from -80 to 80."""
    doublings = minimum(maximum(power, -80.0), 80.0) * 1.4426950408889634
    whole = _floor(doublings + 0.5)
    x = (doublings - whole) * 0.6931471805599453
    series = 1.0 + x * (1.0 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))))
    return series * _two_to_the(whole)


@intrinsic
def _places(_context: Any) -> Any:
    return _numbers(), lambda *_: _FLOATS([float(place) for place in range(WIDTH)])


@intrinsic
def _item(_context: Any, own: Any, place: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fpext(builder.extract_element(*arguments), ir.DoubleType())

    return types.float64(own, types.int64), generate


def _loaded(builder: Any, start: Any, offset: Any) -> Any:
    return builder.load(
        builder.bitcast(builder.gep(start, [offset]), _FLOATS.as_pointer()), align=4
    )


@intrinsic
def _load(_context: Any, array: Any, first: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return _loaded(builder, start, arguments[1])

    return (_numbers(array, types.int64), generate) if array.dtype == types.float32 else None


@intrinsic
def _columns(_context: Any, table: Any, rows: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start, listed = (
            context.make_array(kind)(context, builder, own).data
            for kind, own in zip(signature.args, arguments)
        )
        chosen = (builder.load(builder.gep(listed, [_INT(place)])) for place in range(WIDTH))
        lines = [_loaded(builder, start, builder.mul(row, _INT(WIDTH))) for row in chosen]
        zipped = [n // 2 + WIDTH * (n % 2) for n in range(WIDTH)]
        for _ in range(4):  # four perfect shuffles transpose 16 lines
            lines = [
                builder.shuffle_vector(one, other, _INTS([n + half for n in zipped]))
                for one, other in zip(lines[:8], lines[8:])
                for half in (0, 8)
            ]
        return context.make_tuple(builder, signature.return_type, lines)

    suits = table.dtype == types.float32 and rows.dtype == types.int32
    return (types.UniTuple(_numbers, WIDTH)(table, rows), generate) if suits else None


def _row_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table = signature.args[0]
    start = context.make_array(table)(context, builder, arguments[0]).data
    first = builder.gep(start, [builder.mul(arguments[1], arguments[1].type(WIDTH))])
    return builder.bitcast(first, _OF_ITEMS[table.dtype].lowered.as_pointer())


@intrinsic
def _row(_context: Any, table: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row_of(context, builder, signature, arguments), align=4)

    return _OF_ITEMS[table.dtype](table, types.int64), generate


@intrinsic
def _put(_context: Any, table: Any, number: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row_of(context, builder, signature, arguments), align=4)

    return types.void(table, types.int64, _OF_ITEMS[table.dtype]), generate


@intrinsic
def _from_bits(_context: Any, bits: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(builder.trunc(arguments[0], ir.IntType(WIDTH)), _BITS)

    return _flags(types.int64), generate


@intrinsic
def _all_of(_context: Any, number: Any) -> Any:
    own = _wholes if isinstance(number, types.Integer) else _reals

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        one = builder.insert_element(own.lowered(None), arguments[0], _INT(0))
        return builder.shuffle_vector(one, one, _INTS([0] * WIDTH))

    return own(own.item), generate


@intrinsic
def _trailing_zeros(_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return word(word), generate


def new_rows(count: int, kind: type) -> np.ndarray:
    """A table of zeros for :func:`row` and :func:`put`. Each row begins a cache line."""
    room: np.ndarray = np.zeros((count + 1) * WIDTH, kind)
    skipped = -room.ctypes.data % 64 // room.itemsize
    return room[skipped : skipped + count * WIDTH].reshape(count, WIDTH)


row: Any = _row
"""``row(table, number)`` is one row of a contiguous table that has 16 columns."""
put: Any = _put
"""``put(table, number, values)`` stores such a row."""
from_bits: Any = _from_bits
"""The inverse of ``as_bits``."""
trailing_zeros: Any = _trailing_zeros
"""``trailing_zeros(word)`` is the place of its lowest bit that is set."""
all_of: Any = _all_of
"""``all_of(number)`` is 16 of it, as Wholes or as Reals."""
places: Any = _places
"""``places()`` is 0 to 15."""
item: Any = _item
"""``item(numbers, place)`` is one of them."""
load: Any = _load
"""``load(array, first)`` is 16 numbers of an array, which must be long enough."""
columns: Any = _columns
"""``columns(table, rows)`` is the 16 columns of 16 chosen rows. Both arrays must be contiguous."""
