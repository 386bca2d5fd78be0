"""Reaching a daemon: starting one, connecting, the conversations, and the way of a proof."""
