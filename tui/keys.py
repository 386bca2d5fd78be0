"""Key bindings that take effect in the order of typing."""

from textual.binding import Binding, BindingType


def in_order(actions: dict[str, str]) -> list[BindingType]:
    """Bind keys with priority, or one could overtake the key that chose its pane or its job."""
    return [Binding(keys, action, priority=True) for keys, action in actions.items()]
