"""The names of the estimators. `objectives` says what each maximises, and how to add one.

The configuration and the commands read this module, so it imports nothing that is slow to load.
"""

from typing import Literal

from compoundlife.errors import InputError

Method = Literal["ml", "mps", "ls", "wls", "percentile", "cvm", "ad"]
ML, MPS, LS, WLS, PERCENTILE, CVM, AD = "ml", "mps", "ls", "wls", "percentile", "cvm", "ad"
TITLES = {
    ML: "maximum likelihood",
    MPS: "maximum product of spacings",
    LS: "least squares",
    WLS: "weighted least squares",
    PERCENTILE: "percentiles",
    CVM: "minimum Cramér-von Mises distance",
    AD: "minimum Anderson-Darling distance",
}


def check(method: object) -> str:
    """Return the method if it is an estimator's name, and raise `InputError` if not."""
    if not (isinstance(method, str) and method in TITLES):
        raise InputError(f"method must be one of {', '.join(TITLES)}; got {method!r}")
    return method


def refusal(method: str, what: str) -> InputError:
    """Return the error for data that only maximum likelihood can take. `what` names them."""
    return InputError(
        f"the method {method} ({TITLES[method]}) cannot take {what}; {ML} ({TITLES[ML]}) can"
    )
