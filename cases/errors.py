"""The error raised for anything a user can put right."""


class InputError(ValueError):
    """Bad input. Each problem is one line that names the file, the place and the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
