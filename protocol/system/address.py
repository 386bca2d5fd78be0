"""The addresses of a cluster, and which of them may go without TLS."""

from contextlib import suppress
from ipaddress import ip_address
from urllib.parse import urlsplit

_FORM = "expected an address such as tls://head.example.org:8786 or tcp://127.0.0.1:8786"


def normalised(address: str, has_keys: bool) -> str:
    """The address with its scheme. Raises ValueError."""
    whole = address if "://" in address else f"{'tls' if has_keys else 'tcp'}://{address}"
    with suppress(ValueError):
        parts = urlsplit(whole)
        is_whole = parts.hostname and parts.port and whole == f"{parts.scheme}://{parts.netloc}"
        if is_whole and parts.scheme in ("tcp", "tls") and "@" not in whole:
            return whole
    raise ValueError(f"{_FORM}, not {address!r}")


def is_safe(address: str) -> bool:
    """Whether it has TLS, or stays on this machine. No name is looked up."""
    parts = urlsplit(address)
    with suppress(ValueError):
        if ip_address(parts.hostname or "").is_loopback:
            return True
    return parts.scheme == "tls" or parts.hostname == "localhost"
