"""Reaching a daemon: starting one, connecting, and the conversations."""
