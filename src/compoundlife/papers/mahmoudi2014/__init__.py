"""Mahmoudi and Jafari (2014), The compound class of linear failure rate-power series distributions."""
