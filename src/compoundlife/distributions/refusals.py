"""The error of one model that cannot take some input, which other models may take."""

from collections.abc import Callable

from compoundlife.errors import InputError


class ModelRefusal(InputError):
    """An `InputError` whose message names a model, and can be worded again without that name.

    A ranking uses this to give one reason for all the models that it could not fit.

    >>> refusal = ModelRefusal("gamma", lambda name: f"{name} cannot take a failure at time 0")
    >>> str(refusal), refusal.wording("it")
    ('gamma cannot take a failure at time 0', 'it cannot take a failure at time 0')
    """

    def __init__(self, model_name: str, wording: Callable[[str], str]) -> None:
        super().__init__(wording(model_name))
        self.model_name = model_name
        self.wording = wording

    def __reduce__(self) -> tuple[type[InputError], tuple[str, ...]]:
        """Pickle it as a plain `InputError`, since a lambda cannot cross to another process."""
        return InputError, self.args
