"""The names of the estimators. It imports nothing: the configuration and the commands read it."""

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
    if not (isinstance(method, str) and method in TITLES):
        raise InputError(f"method must be one of {', '.join(TITLES)}; got {method!r}")
    return method


def refusal(method: str, what: str) -> InputError:
    return InputError(
        f"the method {method} ({TITLES[method]}) cannot take {what}; {ML} ({TITLES[ML]}) can"
    )
