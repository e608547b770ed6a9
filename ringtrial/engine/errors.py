"""The one error that the library raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. Each problem says where, what, and how to mend it."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
