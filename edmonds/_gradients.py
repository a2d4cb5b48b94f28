"""A value that was found outside PyTorch, as a tensor that knows its gradients."""

import importlib
from collections.abc import Callable, Sequence
from typing import Any

from algebra._numeric import Array

torch: Any = importlib.import_module("torch")


class _Known(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, value: Any, gradients: list[Any], *_: Any) -> Any:
        context.gradients = gradients
        return value.clone()

    @staticmethod
    def backward(context: Any, outer: Any) -> tuple[Any, ...]:
        return None, None, *(gradient * outer.to(gradient) for gradient in context.gradients)


def differentiable(value: float, arguments: Sequence[Any], gradient: Callable[[int], Array]) -> Any:
    """``gradient`` gives that of the argument in a place. The value is of the kind of the first tensor of floats."""
    floats = {place: x for place, x in enumerate(arguments) if torch.is_tensor(x) and x.is_floating_point()}
    floats = {place: x for place, x in floats.items() if x.numel()}  # empty weights only say that all are equal
    wanted = {place: x for place, x in floats.items() if x.requires_grad and torch.is_grad_enabled()}
    model = next(iter(floats.values()), torch.empty(0))
    gradients = [x.new_tensor(gradient(place)) for place, x in wanted.items()]
    return _Known.apply(model.new_tensor(value), gradients, *wanted.values())
