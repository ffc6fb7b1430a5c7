"""Opening a count model of either kind: an equation, or the pooled model."""

from __future__ import annotations

from typing import Union

from .estimation.pooled import PooledModel, read_pooled
from .model import EQUATION, CountModel, ModelSource, open_model, read_equation

POOLED = "pooled"

AnyModelSource = Union[ModelSource, PooledModel]


class _Unnamed(str):
    """The default, which can be told from the same model when it is asked for."""


UNNAMED = _Unnamed("stockholm")


def is_unnamed(source: object) -> bool:
    return isinstance(source, _Unnamed)


def load_any_model(model: AnyModelSource) -> CountModel | PooledModel:
    """Read a model file, or a bundled model: ``stockholm``, ``melbourne`` or ``pooled``."""
    if isinstance(model, (CountModel, PooledModel)):
        return model
    document = open_model(model)
    return (read_equation if document.number("version") == EQUATION else read_pooled)(document)


def load_pooled() -> PooledModel:
    return read_pooled(open_model(POOLED))
