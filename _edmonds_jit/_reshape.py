"""For Numba: a kernel's vector, seen as a read-only array of any shape. Only a compilation imports this."""

from typing import Any

from numba.core import cgutils, types
from numba.core.registry import cpu_target
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import from_dtype


def _reshape(typing_context: Any, vector: Any, shape: Any) -> Any:
    kind = types.Array(from_dtype(vector.item), len(shape), "C", readonly=True)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, lengths = context.make_array(kind)(context, builder), cgutils.unpack_tuple(builder, arguments[1])
        strides = [context.get_constant(types.intp, vector.item.itemsize)]
        for length in lengths[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        data = builder.bitcast(builder.extract_value(arguments[0], 0), array.data.type)
        populate_array(array, data=data, shape=lengths, strides=strides, itemsize=strides[-1], meminfo=None)
        return array._getvalue()

    return kind(vector, shape), lower


_INTRINSIC = intrinsic(_reshape)
cpu_target.typing_context.refresh()
RESHAPE = cpu_target.typing_context.resolve_value_type(_INTRINSIC)
