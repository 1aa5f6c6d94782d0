"""Mahmoudi and Jafari (2014), on linear failure rate-power series distributions."""
