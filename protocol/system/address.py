"""The addresses of a cluster, and which of them may go without TLS."""

from ipaddress import ip_address
from urllib.parse import urlsplit

_FORM = "expected an address such as tls://head.example.org:8786 or tcp://127.0.0.1:8786"


def normalised(address: str, has_keys: bool) -> str:
    """With its scheme. Raises ValueError."""
    whole = address if "://" in address else f"{'tls' if has_keys else 'tcp'}://{address}"
    try:
        parts = urlsplit(whole)
        is_whole = parts.hostname and parts.port and whole == f"{parts.scheme}://{parts.netloc}"
    except ValueError:
        raise ValueError(f"{_FORM}, not {address!r}") from None
    if not is_whole or parts.scheme not in ("tcp", "tls") or "@" in whole:
        raise ValueError(f"{_FORM}, not {address!r}")
    return whole


def is_safe(address: str) -> bool:
    """Whether it has TLS, or stays on this machine. No name is looked up."""
    parts = urlsplit(address)
    if parts.scheme == "tls" or parts.hostname == "localhost":
        return True
    try:
        return ip_address(parts.hostname or "").is_loopback
    except ValueError:
        return False
