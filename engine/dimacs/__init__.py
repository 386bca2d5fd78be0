"""Reads DIMACS CNF, plain or packed, as a stream."""

from .errors import InputError
from .parser import Parser
from .source import text_chunks

__all__ = ["InputError", "Parser", "text_chunks"]
