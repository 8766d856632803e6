"""Steps on whole vectors, which the compiler does not find in plain loops.

They are written in LLVM's terms, and check no bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from evtkmeans._kernels.compiler import relying_on_numba

with relying_on_numba():
    from numba.core import cgutils


def _has_avx512() -> bool:
    """Tell whether Numba compiles for AVX-512. It has no public way to ask."""
    try:
        from numba.core.registry import cpu_target

        return "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2]
    except (AttributeError, ImportError, LookupError, TypeError):
        return False


HAS_AVX512 = _has_avx512()
# A panel is a cache line wide. With a block of five, its sums fill the registers of AVX2. With
# AVX-512 it takes ten to keep the multipliers busy. The results are the same.
PANEL_BYTES = 64
BLOCK = 10 if HAS_AVX512 else 5
# Fewer rows, as in seeding, take the least of these blocks that holds them.
_BLOCKS = (4, 7, 10) if BLOCK == 10 else (2, 5)
WORD = 64


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, lanes: int = 0) -> Any:
    """Point to an element of a contiguous array, or to a vector that starts there."""
    pointer = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
    if not lanes:
        return pointer
    vector = ir.VectorType(context.get_data_type(kind.dtype), lanes)
    return builder.bitcast(pointer, vector.as_pointer())


def _shape(context: Any, builder: Any, kind: Any, array: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, context.make_array(kind)(context, builder, array).shape)


def _repeated(builder: Any, value: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), lanes)(None))


@intrinsic
def prefetch(_: Any, values: Any, index: Any) -> Any:
    """Start to bring an element into the cache. It may lie past the end of the array."""

    @relying_on_numba()
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(context, builder, values, *arguments), cgutils.voidptr_t)
        settings = [ir.IntType(32)(x) for x in (0, 3, 1)]  # To read, into all levels, as data.
        kind = ir.FunctionType(ir.VoidType(), [x.type for x in (address, *settings)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *settings])
        return context.get_dummy_value()

    return types.void(values, types.intp), build


@intrinsic
def bits_between(_: Any, values: Any, start: Any, low: Any, high: Any) -> Any:
    """Return a bit for each of the 64 values from `start` on: whether it lies in [low, high]."""

    @relying_on_numba()
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        array, first, *ends = arguments
        vector = builder.load(_address(context, builder, values, array, first, WORD), align=1)
        bounds = [_repeated(builder, end, WORD) for end in ends]
        is_whole = isinstance(values.dtype, types.Integer)
        compare = builder.icmp_signed if is_whole else builder.fcmp_ordered
        inside = builder.and_(compare(">=", vector, bounds[0]), compare("<=", vector, bounds[1]))
        return builder.bitcast(inside, ir.IntType(WORD))

    return types.uint64(values, types.intp, values.dtype, values.dtype), build


@intrinsic
def compress(_: Any, values: Any, start: Any, marks: Any, out: Any, count: Any) -> Any:
    """Append the marked ones of 64 values to `out[:count]`, and return the new count.

    It needs AVX-512, and may overwrite all of `out[count : count + 64]`.
    """
    bits = values.dtype.bitwidth
    lanes = 8 * PANEL_BYTES // bits

    @relying_on_numba()
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        source, first, all_marks, target, end = arguments
        vector = ir.VectorType(context.get_data_type(values.dtype), lanes)
        flags = ir.VectorType(ir.IntType(1), lanes)
        # LLVM's portable form compresses straight to memory, which is very slow on AMD.
        in_register = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(vector, [vector, vector, flags]),
            f"llvm.x86.avx512.mask.compress.v{lanes}f{bits}",
        )
        for offset in map(first.type, range(0, WORD, lanes)):
            address = _address(context, builder, values, source, builder.add(first, offset), lanes)
            part = builder.load(address, align=1)
            own = builder.trunc(builder.lshr(all_marks, offset), ir.IntType(lanes))
            packed = builder.call(in_register, [part, part, builder.bitcast(own, flags)])
            builder.store(packed, _address(context, builder, out, target, end, lanes), align=1)
            end = builder.add(end, builder.ctpop(builder.zext(own, end.type)))
        return end

    return types.uint64(values, types.intp, types.uint64, out, types.uint64), build


@intrinsic
def multiply_panel(
    _: Any, A: Any, first: Any, panels: Any, panel: Any, out: Any, start: Any
) -> Any:
    """Write the dot products of a block of the rows of `A` with a panel, feature by feature.

    `panels` is panels by features by lanes. Past the end of `A`, its last row is taken. In effect:

        out[start + j, panel * lanes + i] = A[first + j] @ panels[panel, :, i]
    """
    lanes = 8 * PANEL_BYTES // out.dtype.bitwidth

    @relying_on_numba()
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        rows, first_row, columns, index, products, first_out = arguments
        number, add, times = index.type, builder.add, builder.mul
        n_rows, width = _shape(context, builder, A, rows)
        out_width = _shape(context, builder, out, products)[1]
        vector = ir.VectorType(context.get_data_type(out.dtype), lanes)
        multiply_add = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(vector, [vector] * 3),
            f"llvm.fmuladd.v{lanes}f{out.dtype.bitwidth}",
        )

        last_row = builder.sub(n_rows, number(1))

        def multiply(block: int) -> None:
            row_starts, totals = [], []
            for j in range(block):
                row = add(first_row, number(j))
                row = builder.select(builder.icmp_signed("<", row, last_row), row, last_row)
                row_starts.append(times(row, width))
                totals.append(cgutils.alloca_once_value(builder, vector(None)))

            with cgutils.for_range(builder, width) as feature:
                at = times(add(times(index, width), feature.index), number(lanes))
                panel_row = _address(context, builder, panels, columns, at, lanes)
                values = builder.load(panel_row, align=1)
                for row_start, total in zip(row_starts, totals, strict=True):
                    address = _address(context, builder, A, rows, add(row_start, feature.index))
                    factor = context.cast(builder, builder.load(address), A.dtype, out.dtype)
                    terms = [_repeated(builder, factor, lanes), values, builder.load(total)]
                    builder.store(builder.call(multiply_add, terms), total)

            for j, total in enumerate(totals):
                at = add(times(add(first_out, number(j)), out_width), times(index, number(lanes)))
                address = _address(context, builder, out, products, at, lanes)
                builder.store(builder.load(total), address, align=1)

        def multiply_least_of(blocks: tuple[int, ...]) -> None:
            if len(blocks) == 1:
                multiply(blocks[0])
                return
            fits = builder.icmp_signed("<=", builder.sub(n_rows, first_row), number(blocks[0]))
            with builder.if_else(fits) as (then, otherwise):
                with then:
                    multiply(blocks[0])
                with otherwise:
                    multiply_least_of(blocks[1:])

        multiply_least_of(_BLOCKS)
        return context.get_dummy_value()

    return types.void(A, types.intp, panels, types.intp, out, types.intp), build
