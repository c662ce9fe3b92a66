from typing import Any


def restored(cls: Any, native: Any, arguments: tuple[Any, ...], state: Any) -> Any:
    """Unpickles an object of `cls` by giving its `native` base the state that it saved."""
    copy = cls.__new__(cls)
    native.__init__(copy, *arguments)
    copy._restore(state)
    return copy
