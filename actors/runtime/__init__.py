"""An actor's loop, its pipe, and the counting of its work."""
