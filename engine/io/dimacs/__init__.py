"""Reads DIMACS CNF, plain or packed, as a stream."""

from .errors import InputError, XorProofError
from .parser import Parser
from .projection import Projection
from .source import text_chunks

__all__ = ["InputError", "Parser", "Projection", "XorProofError", "text_chunks"]
