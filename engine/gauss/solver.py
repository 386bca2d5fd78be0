"""A CDCL solver that reasons about the XORs among its clauses."""

from functools import cached_property

from ..cdcl import Cdcl
from ..cdcl.technique import step_of
from .step import Gauss


class GaussCdcl(Cdcl):
    """A CDCL solver with Gauss-Jordan propagation, where that pays."""

    schedule = (*Cdcl.schedule, Gauss)

    @cached_property
    def gauss(self) -> Gauss:
        return step_of(self.steps, Gauss)
